"""The numbers that shape the bounds, by the part that reads them.

None can make a bound false, only weaker or slower. Those that keep a certificate's sums within
their type stand beside that certificate. `benchmarks/race.py --set` measures another value.
"""

import math
from typing import NamedTuple


class Box(NamedTuple):
    """How `graphs/columns.py` steadies the duals."""

    first: float  # its half width, in each row's unit
    widest: float
    smoothings: tuple[float, ...]  # the pull towards the best; the next is taken when one fails
    follows: bool  # whether it moves with each gain, or only when it is doubled


class Time:
    """The shares of the time that is left. Finer ones could not be told from these."""

    LITTLE = 0.2
    HALF = 0.5
    MOST = 0.7
    NEARLY_ALL = 0.85


class Schedule:
    """Which bound runs when."""

    FIRST_SECONDS = 1.5  # for small linked graphs, so that a good bound comes early
    # Of the ratios alone, beside setups: a share, and at most so many seconds.
    TURNS = ((0.08, 1.5), (0.4, math.inf), (0.7, math.inf))
    SHORT_LINE = 30  # cars; here each plan's own minimum is in reach, and often all that is needed


class Minima:
    """The exact minimum of one option, or of one plan."""

    OPTION_WORK = 100_000_000  # arcs visited
    PLAN_WORK = 3_000_000_000  # likewise
    MOST_CELLS = 12_000_000  # in memory at once
    MOST_STATES = 6000  # of one option's automaton, before minimising
    LONGEST_WINDOW = 1000  # of an option that gets one


class Flow:
    """The flow bound of one plan."""

    GROUP_ARCS = (200_000, 3_000_000)  # each round groups the options up to this size
    WALKS_PER_ROUND = 40  # new columns
    MOST_COLUMNS = 400  # beyond a few for each row


class Fixing:
    """Reduced-cost fixing."""

    MOST_ARCS = 25_000  # for the linear program, which cannot be interrupted
    PROGRAM_SECONDS = 3.0  # for one such program
    ARTIFICIAL_COST = 1000  # a missing or spare car costs as much as so many of the dearest arcs
    WORTHWHILE = 0.98  # it goes on while less than this share of the arcs is left
    MOST_STEPS = 200_000_000  # arcs times cars
    MOST_CELLS = 20_000_000  # states times cars
    STRIDE = 4  # each target is this part of the way up the gap; low ones are much the easier


class Linked:
    """The linked bound: which graphs it takes, and when it certifies."""

    MOST_BYTES = 550e6  # of one graph
    PENALTY = 4  # for breaking an added constraint, in the heaviest option's weights
    LEAST_DEPTH = 2  # an option more is worth more than deeper views, down to this depth
    WEIGHT_RATIO = 30  # one schedule of temperatures serves options that differ no more than this
    SMALL_FLOW = 300_000  # arcs; up to here, plain flows do as well for one plan
    MISJUDGED = 1.6  # a graph may come out this much larger than expected
    SECOND_TRY = 1.5  # a graph that was hurried is tried again if it gets this many times as long
    CERTIFICATE_SECONDS = 3.0  # at most, for the last one
    MOST_STEPS = 1.5e8  # arcs times cars, in a certificate's walks
    FEWEST_LISTED = 30_000  # arcs that those walks may take
    MOST_LISTED = 500_000  # likewise
    REPORT_SECONDS = 1.0  # between certificates on the way
    REPORT_SHARE = 0.05  # of the time, for those
    GRACE_SECONDS = 0.2  # beyond the deadline, for a certificate


class Ascent:
    """The linked bound's multipliers."""

    HOT = 0.06  # the first temperature, as a share of the heaviest option's weight
    COLD = 0.0002  # the last, as a share of the lightest's
    COOLING = 0.9  # in each stage
    SLOW_COOLING = 0.97  # ... while a trust region binds
    ROUNDS = 12  # in each stage


class Joined:
    """The joined bound."""

    MOST_ARCS = 1_500_000  # of one graph
    MOST_VALUES = 60  # of a setup that it follows
    GUESSED_ARCS = 30_000  # the pace, until this machine's is known:
    GUESSED_SECONDS = 0.15  # so many arcs in so long
    WORTH_KEEPING = 0.02  # the gain for a part, in typical costs
    LONGEST_RUN = 40  # the length of longer batches is left to the rows that count batches
    MOST_KINDS = 450  # each is a row, and more make the master too slow
    MOST_CUTS = 4  # of the line, at due positions
    MOST_SOLVED = 24  # cases. The others take what the certificates of these give them
    MOST_BRANCHES = 150  # of one case
    BOX = Box(0.3, 1e5, (0.7, 0.4, 0.0), follows=False)  # round the multipliers, in typical costs
    CYCLES_PER_SWEEP = 16  # new columns
    MOST_SWEEPS = 2000  # of one pricing
    MOST_COLUMNS = 200  # beyond a few for each row
    CLOSE = 1e-5  # the gap at which the master is settled, as a share of the bound


class Timed:
    """The timed bound."""

    MOST_BYTES = 170_000_000  # of one graph
    FIRST_STATES = 150  # of the first
    GROWTH = 6  # in states, from one graph to the next
    ARCS_PER_SECOND = 3e8  # the pace of one walk
    ROUNDS_WANTED = 150  # a graph is built only if there is time for so many walks
    CHECK_IN_ROUNDS = 40  # a certificate takes as long as so many
    WORTH_KEEPING = 0.1  # the gain for a part, in typical costs
    MOST_KINDS = 250  # each is a row
    MOST_QUOTAS = 60  # likewise
    MOST_QUOTA_WINDOWS = 6  # of one option that becomes rows
    MOST_SEGMENTS = 200  # of the line, in which the arcs differ
    MOST_STATES = 400  # of one part
    LONGEST_RUN = 40  # of a batch that a part counts
    # Round the commonest kind's multiplier, in typical costs.
    BOX = Box(0.005, 1e4, (0.5, 0.0), follows=True)
    CLOSE = 0.02  # the gap at which the master is settled
    RECENT_WALKS = 8  # by which new parts are chosen
    COLUMNS_PER_ROW = 8  # in the master


class Walks:
    """A pattern's own floor. It has no deadline, so each step stays within milliseconds."""

    MOST_EXACT_ARCS = 20_000_000  # counts x states x symbols, in all plans
    MOST_STEPS = 5_000_000  # positions x states x symbols, for the priced walk
    MOST_CELLS = 2_000_000  # of the linear program
    MOST_VISITED = 400_000  # sets of symbols x states x symbols
    MOST_ROUNDS = 100  # over those
