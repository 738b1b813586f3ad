"""The joined bound, which knows that long batches cause overloads."""
