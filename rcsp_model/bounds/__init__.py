"""Proven lower bounds, each counted in whole numbers."""
