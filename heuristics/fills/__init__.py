"""Searches that keep the layout."""
