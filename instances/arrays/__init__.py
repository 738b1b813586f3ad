"""An instance as whole-number arrays, for the search and the bounds."""
