"""Reduced-cost fixing for a single plan, where a connected flow in whole numbers is a sequence."""
