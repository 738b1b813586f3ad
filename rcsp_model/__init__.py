"""Exact methods: the Pyomo MILP, its HiGHS and CP-SAT back ends, and lower bounds."""
