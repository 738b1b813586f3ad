"""Readers and writers. `dispatch.py` picks among them."""
