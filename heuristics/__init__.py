"""The search: construction, moves, local search, GRASP, VNS and annealing, compiled by numba."""
