"""Which rows of an export, and of the line before it, are cars."""
