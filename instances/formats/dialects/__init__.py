"""Other researchers' files: MiniZinc, Essence, PyCSP3 and CPMpy."""
