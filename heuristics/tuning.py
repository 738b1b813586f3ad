"""The numbers that shape the search, by the part that reads them.

`kernel/tuning.py` has those that are compiled into the moves, and `rcsp/solver/parameters.py` how a
run shares out its budget. `benchmarks/race.py --set` measures another value for any of them.
"""


class Cooling:
    """Temperatures, in units of what one violation costs in all plans together."""

    # Below 0.12 no move may add one, and a single plan does best on that plateau.
    HOT_WITHOUT_FILLS = 0.128
    HOT_WITH_FILLS = 0.2  # fills hide many of a layout's faults
    COLD = 0.09  # where the anneal ends
    COLD_IN_ONE_PLAN = 0.25  # with fills, the last gains are single violations of single plans
    WITH_RULES = (0.22, 0.07)  # hot and cold, in the tier of the heaviest soft rule
    WITH_PATTERNS = (0.17, 0.2)  # ... where patterns or dues count; these need no lingering
    BELOW_RULES = (0.5, 0.08)  # ... and in lighter tiers
    FILL_SHARE = 0.2  # of the layout's temperature
    FILL_SHARE_WITH_RULES = 0.1  # likewise
    # Where batches take shape: how far on the way, and the heat in a rule's usual cost.
    BAND = (0.15, 0.42), (0.92, 0.1)
    REFILL_HOT = 0.5  # for fills alone, in units of one violation in one plan
    REFILL_COLD = 0.08  # likewise


class Anneal:
    """The long anneal of `auto`."""

    LEG_SECONDS = 0.5  # threads report between legs; waking one is slow on virtual machines
    LEG_SWEEPS = 2000  # the same, in a run by iterations
    MOST_LEGS = 60  # of one anneal
    HEAVY_SHARE = 0.2  # of the budget, for all the heavy tiers of a line without rules


class ShortAnneals:
    """The local search of GRASP, VNS and the ants."""

    # They double with each iteration, so that a short budget completes some anneals.
    FIRST_SWEEPS = 20
    MOST_SWEEPS = 16_000  # of one anneal
    MOST_SWEEPS_AFTER_BEAM = 2000  # its starts know much, so many mild anneals beat a few long ones
    NEARLY_HOT = 0.1  # on the way from hot to cold; a shaken line or an ant's needs so much


class Ants:
    """The ant colony."""

    EVAPORATION = 0.5  # of the trails, in each iteration
    LEAST_TRAIL = 0.01  # so that no pair is ever ruled out
    MOST_TRAIL = 1.0  # ... or certain
    TRAIL_WEIGHT = 0.05  # what a faint trail costs in the beam, in typical weights


class Beam:
    """The construction that looks ahead."""

    # Annealing needs kinds squared over this many sweeps to match the beam.
    KINDS_SQUARED_PER_SWEEP = 4
    NOISE = 0.1  # on the bonuses for GRASP and the ants, in typical weights
    FIRST_WIDTH = 2  # in their first iteration
    LAST_WIDTH = 256  # it doubles up to this
    CREDIT = 0.4  # of a change's cost, if it ends a batch that is full
    PULL = 1.0  # what a scarce option's car earns, in units of its weight
    HARD_PULL = 1.5  # ... and a hard option's, in typical weights
    BARRED_COST = 2000  # of a breach, in units of the dearest weight
    MOST_PLANS = 32  # that it follows
    MOST_DUE_POSITIONS = 6  # that pull their cars ahead
    MOST_SETUP_CELLS = 2_000_000  # values x classes, of a setup that it follows
    WIDEST = 4000  # lines
    MOST_BYTES = 60_000_000  # for all of them
    OVERHEAD = 4  # a pass takes as long as if it had so many more lines
    GRACE_SECONDS = 0.25  # beyond the deadline, for a line that is nearly done
    SECONDS_TO_JUDGE = 0.03  # before a pass trusts its measured pace


class Learning:
    """The narrow passes in which the beam learns its bonuses."""

    SHARE = 0.45  # of the beam's effort
    FEW_PASSES = 10  # with time for fewer, the passes are the narrowest
    MOST_PASSES = 60  # with time for more, they are wider
    NARROWEST = 2  # such passes are erratic, and serve only where time is short
    NARROW = 8  # the usual width
    OWN_STEP = 0.3  # of a late class's bonus, in typical weights
    SHARED_STEP = 0.15  # ... and of the classes that share a trait with it
    PASSES_TO_SLOW = 3  # steps shrink with the root of the passes, counted in these
    LATENESS_POWER = 3  # only the end of a line is dear
    SHORTEST_SPAN = 0.83  # of the line, for the rarest value
    SLOT_SPAN = 0.75  # of the line. Slots that come late have only odd cars left in each plan
    STAGGERED_SHARE = 0.85  # spans grow until their values hold this share of the cars
    HARDER = 1.04  # the hard options' pull, after a pass with breaches
    SOFTER = 0.96  # ... and after one without
    HARDENING = (0.75, 3.0)  # its least and its most, in all
    BREACHES_TO_MEND = 24  # so few cost less to mend than more hardening does
    MILD_HARDENING = 1.4  # up to this, it hardens for those too


class Pool:
    """On a day of very many classes, the beam chooses among those that are due soonest."""

    FROM_CLASSES = 2500  # with fewer, it looks at all
    CLASSES = 2400  # in the pool
    STRETCH = 150  # positions, after which it is filled up
    AGEING = 0.5  # what a car earns for being a whole pool late, in typical weights


class Stages:
    """Building a line stage by stage, and learning anew for the cars that are left."""

    BEGINNINGS = (0.0, 0.25, 0.5, 0.7, 0.85)  # as shares of the line
    LEARNING = 0.35  # of each stage's effort
    MOST_PASSES = 25  # in which a stage learns
    PASSES_KNOWN = 10  # later stages take steps as small as after so many passes
    FIRST_SHARE = 0.75  # of the effort, for the whole line. The rest is for its end
    ENDS = (3, 4)  # the stages from which the best line is then built again
    NOISE = 0.01  # on the bonuses, so that threads differ; in typical weights


class Restoring:
    """Making a line keep the hard rules."""

    PENALTY = 4  # for each breach
    QUICK_ROUNDS = 3  # of the anneal on breaches
    TEMPERATURES = (0.0, 0.6, 1.2)  # of one round; the first takes only moves that help
    SWEEPS = 4  # at each
    LEAST_STEPS = 2000  # likewise, on a short line
    MOST_MENDED = 200  # breaches that single moves are tried on
    MENDING_SHARE = 0.3  # of a repair's time, for single moves and again for swaps
    SHORTLIST = 12  # cars weighed for one move
    MOST_AT_ONCE = 100  # cars moved by one table of deltas
    APART = 16  # positions between those; few hard windows are longer
    PATIENCE = 60  # rounds that mend nothing, in a repair
    LITTLE_PATIENCE = 15  # ... and on the beam's line
    NEARLY_AS_GOOD = 0.002  # of the penalty for a breach
    SWAPS_TRIED = 8  # partners for one misplaced car


class Blocks:
    """The moves of whole blocks. A chance is in 256ths."""

    NEARBY_SHIFTING = 230  # that a move which shifts other cars stays nearby
    NEARBY_SHIFTING_WITH_PATTERNS = 128  # there, a shifted piece mostly costs what it did
    TRIES_WITH_PATTERNS = 4  # of the moves that sifting leaves


class Walking:
    """The patterns."""

    SLACK = 1.0  # what a trading move may well gain in them, in their lightest usual cost
    ALIKE_FOR_JUMPS = 0.3  # the chance that two cars have one symbol, from which runs are jumped
    MOST_ARCS_FOR_JUMPS = 2000  # so that the table stays in the processor's cache
    SAMPLED_CARS = 200  # on which it is tried whether a pattern likes batches
    MOST_AHEAD = 2_000_000  # cars x states, in a repair's table


class Repair:
    """The search for few moves."""

    MOST_TAKEN = 3  # cars of each sort, in one round
    SHORTLIST = 40  # cars weighed for a move
    SHORTLIST_CELLS = 2_000_000  # ... x plans x positions
    PATIENCE_PER_CAR = 10  # rounds without a gain
    LEAST_PATIENCE = 300  # likewise, on a short line


class Tolls:
    """The compiled search for few moves. A toll is what it charges for moving one more car."""

    HIGHEST = (0.25, 2.0)  # the range that the first is drawn from, in the heaviest usual cost
    LOWEST = 0.25  # the last, in the lightest weight
    MOST_STEPS = 12  # from the one to the other
    TEMPERATURES = 3  # at each toll
    SWEEPS = 40  # at each of those
    HEAT = 0.15  # of the toll, at most
    MENDING = ((2, 0.0), (4, 0.0), (16, 0.0), (64, 0.3), (256, 0.0))  # penalty and heat, in tolls
    MENDING_SWEEPS = 40  # for each
    WAITING_LINES = 6  # in which misplaced cars wait together, each with other margins
    WIDEST_MARGIN = 40  # positions
    PATIENCE = 8  # descents without a gain


class Alignment:
    """Making the plans' fills alike."""

    MOST_PASSES = 5  # over all slots
    MOST_EVALUATIONS = 20_000_000  # pairs of slots x plans x options in one pass
