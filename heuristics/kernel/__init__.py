"""The compiled local search: moves, the arrays that price them, and the steps that try them.

Read `move.py` first, then `state.py`, and then `plain_step.py`, which uses the rest.
"""
