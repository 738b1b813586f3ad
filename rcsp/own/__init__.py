"""Runs a user's own method, and believes nothing that it says."""
