"""Exact methods: the MILP, its solvers, and lower bounds."""
