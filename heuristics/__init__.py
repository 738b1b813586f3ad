"""The search: construction, local search, GRASP, VNS, ants and annealing."""
