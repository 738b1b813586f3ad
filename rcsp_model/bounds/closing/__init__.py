"""Closes the last gap of a single plan, where a connected flow in whole numbers is a sequence."""
