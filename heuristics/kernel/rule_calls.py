"""How kernels ask the rules. A rule's arrays are a named tuple, with those methods that it needs.

Each method takes the `PaddedLine` first. `plan` is `EVERY_PLAN` for a move of the layout, or a
plan's number for the same move in that plan alone. Costs are with all weights; breaches have none.
Each call below adds up what all the rules of a `Group` answer.
"""

from heuristics.kernel.move import NEVER
from rcsp_runtime.jit.dispatch import summed

# (line): what a soft rule costs.
cost = summed("cost")
# (line, move, plan): what a move adds to that.
cost_delta = summed("cost_delta")
# (line, group, plan): a vector with an estimate of that for each move, if all plans were like this.
sift_deltas = summed("sift_deltas", initial=True)
# (line): how far a hard rule is broken.
breaches = summed("breaches")
# (line, move, plan): what a move adds to that. NEVER bars it, and will do for any breach as long as
# the line `stays_feasible`.
breach_delta = summed("breach_delta", until=NEVER // 2)
# (line, move, plan): follow a move in arrays of its own. The line has not moved yet.
apply = summed("apply")
# (line, move, plan, allowance, slack, penalty): what a move adds in the patterns, which are asked
# last. It may be NEVER once some of them add more than the allowance and the slack together.
walk_delta = summed("walk_delta")
# (line): what a move may well gain in them.
usual_gain = summed("usual_gain")
