"""The linked bound: a Lagrangian decomposition over the plans. docs/exact.md has the proof."""
