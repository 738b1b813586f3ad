"""The search: construction, local search, GRASP, VNS and annealing."""
