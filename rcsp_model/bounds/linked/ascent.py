"""Smoothed block ascent on the core. Logarithms are to base 2.

At the temperature t, an arc carries the flow 2 ** (-reduced cost / t) in each lane. The best
multipliers are those under which that flow meets three sorts of equation, and each sort can be met
in closed form by one block of multipliers while the others rest:

    links:   each lane's flow on the link becomes the weighted geometric mean over the lanes
    kinds:   y[kind] += t * log(wanted / its flow)
    states:  potential[state] += t * log(flow in / flow out) / 2

As t falls, the smoothed optimum nears that of the linear program.
"""

from typing import NamedTuple

from rcsp_model.bounds.linked.core import ByState, Core
from rcsp_model.bounds.linked.multipliers import FAR, Multipliers, rise, row
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline, kernel
from rcsp_runtime.jit.simd import filled, load_like, store, total
from rcsp_runtime.jit.vectors import Vector
from rcsp_runtime.powers import exp2, log2

_MOMENTUM = 0.95
_WIDEST, _LONGEST_STEP = 30.0, 15.0  # as powers of 2; they keep every product within a real's range


class TrustRegion(NamedTuple):
    """Keeps multipliers near where they were at the survey, since the core knows no other arcs."""

    anchor: Reals
    before: Reals  # the values one round ago


class Work(NamedTuple):
    """What the rounds keep. All arrays end in the lane."""

    states: TrustRegion
    kinds: TrustRegion
    radius: float  # of the trust regions
    outside: float  # the arcs outside the core are taken to carry 2 ** -outside
    wanted: Reals  # [kind]
    flow: Reals  # [arc]
    boost: Reals  # [kind] first its use; then the factor by which its flows are scaled
    gain: Reals  # [state] the factor by which its new potential scales what leaves it
    loss: Reals  # [state] and what enters it


@kernel
def ascend(core: Core, multipliers: Multipliers, work: Work, temperatures: Reals) -> None:
    """Make one round at each temperature."""
    for turn, temperature in enumerate(temperatures):
        _extrapolate(multipliers, multipliers.potential, work.states, work.radius)
        _extrapolate(multipliers, multipliers.of_kind, work.kinds, work.radius)
        _agree_on_links(core, multipliers, work, temperature)
        _meet_demand(multipliers, work, temperature)
        _balance_states(core, multipliers, work, temperature, turn % 2)


@inline
def _extrapolate(
    multipliers: Multipliers, values: Reals, region: TrustRegion, radius: float
) -> None:
    """Go on in the direction of the last round."""
    for at in range(len(values)):
        anchor = row(multipliers, region.anchor, at)
        value = anchor + _within(row(multipliers, values, at) - anchor, radius)
        store(value + (value - row(multipliers, region.before, at)) * _MOMENTUM, values, at, 0)
        store(value, region.before, at, 0)


@inline
def _agree_on_links(core: Core, multipliers: Multipliers, work: Work, temperature: float) -> None:
    """Set each link's multiplier so that all lanes use it equally, and add up each kind's use."""
    weight = load_like(multipliers.weight, multipliers.lanes, 0)
    for kind in range(len(work.boost)):
        store(filled(weight, 2**-_WIDEST), work.boost, kind, 0)
    for link in range(len(core.first_arc) - 1):
        arcs = range(core.first_arc[link], core.first_arc[link + 1])
        cheapest, mass = filled(weight, FAR), filled(weight, 0)
        for arc in arcs:
            cost = (
                rise(multipliers, core.arcs.source[arc], core.arcs.target[arc])
                + core.arcs.cost[arc]
            )
            cost = (cost - row(multipliers, multipliers.of_kind, core.arcs.kind[arc])) * (
                1 / temperature
            )
            store(cost, work.flow, arc, 0)
            cheapest = min(cheapest, cost)
        for arc in arcs:
            part = exp2(max(cheapest - row(multipliers, work.flow, arc), -_WIDEST))
            store(part, work.flow, arc, 0)
            mass += part
        agreed = filled(weight, total((log2(mass) - cheapest) * weight))
        scale = exp2(_within(agreed, _WIDEST)) / mass
        for arc in arcs:
            flow, kind = row(multipliers, work.flow, arc) * scale, core.arcs.kind[arc]
            store(flow, work.flow, arc, 0)
            store(row(multipliers, work.boost, kind) + flow, work.boost, kind, 0)


@inline
def _meet_demand(multipliers: Multipliers, work: Work, temperature: float) -> None:
    """Set each kind's multiplier so that it is used as often as it is wanted."""
    for kind in range(len(work.boost)):
        step = log2(row(multipliers, work.wanted, kind) / row(multipliers, work.boost, kind))
        step = _within(step, _LONGEST_STEP)
        store(exp2(step), work.boost, kind, 0)
        store(
            row(multipliers, multipliers.of_kind, kind) + step * temperature,
            multipliers.of_kind,
            kind,
            0,
        )


@inline
def _balance_states(
    core: Core, multipliers: Multipliers, work: Work, temperature: float, backwards: int
) -> None:
    """Set each state's potential so that as much leaves it as enters."""
    one, states = filled(load_like(multipliers.weight, multipliers.lanes, 0), 1), len(work.gain)
    for state in range(states):
        store(one, work.gain, state, 0)
        store(one, work.loss, state, 0)
    for turn in range(states):
        state = states - 1 - turn if backwards else turn
        potential = row(multipliers, multipliers.potential, state)
        drift = _within(
            (potential - row(multipliers, work.states.anchor, state)) * (1 / temperature), _WIDEST
        )
        leaves = _carried(core, multipliers, work, core.leaving, state, core.arcs.target, work.loss)
        enters = _carried(
            core, multipliers, work, core.entering, state, core.arcs.source, work.gain
        )
        ratio = (enters + exp2(-work.outside - drift)) / (leaves + exp2(drift - work.outside))
        step = _within(log2(ratio) * 0.5, _LONGEST_STEP)
        store(exp2(step), work.gain, state, 0)
        store(one / row(multipliers, work.gain, state), work.loss, state, 0)
        store(potential + step * temperature, multipliers.potential, state, 0)


@inline
def _carried(
    core: Core,
    multipliers: Multipliers,
    work: Work,
    arcs: ByState,
    state: int,
    far_end: Ints,
    factor: Reals,
) -> Vector:
    carried = filled(row(multipliers, factor, state), 0)
    for at in range(arcs.first[state], arcs.first[state + 1]):
        arc = arcs.arc[at]
        flow = row(multipliers, work.flow, arc) * row(multipliers, work.boost, core.arcs.kind[arc])
        carried += flow * row(multipliers, factor, far_end[arc])
    return carried


@inline
def _within(value: Vector, limit: float) -> Vector:
    return max(min(value, limit), -limit)
