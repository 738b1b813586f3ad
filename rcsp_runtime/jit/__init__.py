"""How kernels are compiled, cached and waited for, and the vectors and bits that they use."""
