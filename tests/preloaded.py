"""What the forked commands inherit: the slow imports, and the kernels of a plain solve."""

import gc

import rcsp

rcsp.build_model(rcsp.example("ten-cars"))
rcsp.solve(rcsp.generate(60), iterations=1, threads=1)
gc.freeze()
