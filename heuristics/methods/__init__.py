"""The searches that a user can ask for: annealing, GRASP, VNS and ants."""
