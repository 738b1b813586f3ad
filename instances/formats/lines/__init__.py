"""Solutions as tables and as plain lists."""
