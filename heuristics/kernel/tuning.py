"""The numbers that shape the compiled moves. Changing one compiles the kernels again.

A chance is in 256ths. `heuristics/tuning.py` has the search's other numbers.
"""

# A sweep.
REFILLS_PER_SLOT = 3  # a sweep also has two steps of the layout for each car
CELLS_COPIED_PER_STEP = 512  # the best line is saved no more often than this allows

# Lines without rules.
PARTNERS_PER_STEP = 64  # that are sifted together
LONGEST_INVERSION = 400  # roughly; applying one takes time in proportion to its length
WINDOWS_PER_LOOK = 32  # sifting looks whether any partner is left after about so many

# Lines with paint, or with hard rules.
WINDOWS_PER_PARTNER = 4  # a vector gets through so many while one partner is priced alone
SWAP_CHANCE = 150  # the rest are shifts and inversions
SHIFT_CHANCE = 5  # of a block of cars
NEARBY_CHANCE = 100  # that the partners stand close to the car
BORDER_CHANCE = 200  # that a move cuts between two batches
FARTHEST = 1000  # for inversions and shifts, which take time in proportion to apply
LONGEST_SHIFTED = 12  # cars

# Lines with several setups, or with stretches.
NEARBY_CHANCE_IN_PLACE = 32  # for a move that leaves the other cars in place
BLOCK_BORDER_CHANCE = 235  # that a block begins between two batches
WHOLE_BATCH_CHANCE = 192  # that it is one whole batch
NEARBY_CARS = 40  # how far a nearby partner may stand
LONGEST_BLOCK = 24  # cars
# Mending a long quota first brings two cars too close, so its breach weighs more.
CARS_PER_BREACH = 16
HOPELESS = 2  # a long shift that has added so many breaches is not counted to its end

# The constructions.
RATE_POWER = 2  # of the utilisation rate, in an ant's odds
POSITIONS_PER_CULL = 8  # between two looks at which classes are still left
ENDING_CARS = 4  # of the beam's lines that end in so many equal cars, only the best goes on
POSITIONS_PER_PULL = 4  # what the options' cars earn changes slowly, but for the line's end
