"""A plant file, and the order system's exports that it describes."""
