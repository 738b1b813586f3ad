"""Automata, their products, and the column generation that the bounds share."""
