"""Turns the plant's rules into the instance's terms and classes."""
