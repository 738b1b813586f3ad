"""The two formulations as Pyomo models, with their cuts and their size."""
