"""Lines that hold up when cars drop out."""
