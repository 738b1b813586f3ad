"""One run: its parameters, the start, each method's schedule, and the thread that bounds."""
