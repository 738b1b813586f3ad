"""Adapts a line to changed orders, and moves few cars."""
