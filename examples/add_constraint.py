"""Adds a constraint to the Pyomo model: the two coupes must open the line.

python examples/add_constraint.py
"""

import pyomo.environ as pyo

import rcsp

model = rcsp.build_model(rcsp.example("ten-cars"))
model.coupes_first = pyo.Constraint([1, 2], rule=lambda m, t: m.x["coupe", t] == 1)
for solver in ("cpsat", "highs"):
    solution = rcsp.solve_model(model, solver)
    print(solver, solution.objective, solution.status, *solution.sequences["reference"])
