"""Builds a first line: in batches, by the paper's greedy, or with the beam."""
