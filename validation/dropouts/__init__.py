"""What a line is expected to cost when cars drop out. Each does so by itself, at its own rate."""
