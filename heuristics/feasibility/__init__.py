"""Makes a line keep the hard rules."""
