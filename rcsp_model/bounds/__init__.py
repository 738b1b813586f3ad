"""Proven lower bounds, each counted in whole numbers. `combined.py` runs them all in turn.

Here a kind is the classes that a bound cannot tell apart, and a walk is a line as a graph sees it.
"""
