"""Tells the planner where a rule does nothing today."""
