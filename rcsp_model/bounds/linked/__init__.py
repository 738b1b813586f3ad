"""The linked bound: a Lagrangian decomposition over the plans. docs/bounds.md has the proof.

Each plan e walks the same graph, meets its own demand, and uses each link as often as every other
plan. Give it multipliers y[kind, e] and m[link, e], where the m of each link have a weighted sum of
at least 0 over the plans. Then the objective is at least the weighted sum over the plans of

    y[:, e] @ demand[e]  +  the cheapest walk of T cars, where an arc costs (cost - y + m)

`dual.py` looks for good multipliers in floats, and `certificate.py` counts this in whole numbers.
A lane is one element of a vector, and stands for one plan or for several similar ones.
"""
