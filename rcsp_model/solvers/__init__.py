"""A model as one matrix, and the two solvers that read it: CP-SAT and HiGHS."""
