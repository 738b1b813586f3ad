"""When the day goes wrong: which cars to hold back, and which rules are to blame."""
