"""The timed bound, for rules that depend on the position: blocks, quotas and stretches.

Its graph has a layer of states for each position, so a walk through it is one whole line. The graph
remembers some rules exactly. The demands, the long quotas and the numbers of batches are priced by
multipliers y, and for any y a line costs at least

    (the cheapest walk, with each use of a row paying -y)  +  sum over rows of min(y least, y most)
"""
