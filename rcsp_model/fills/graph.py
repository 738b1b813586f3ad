"""All fills of one layout, as the paths through a graph with a layer for each slot.

A node of layer s stands for all that is remembered just before slot s. It has an arc for each
special class, which costs what that car and the regular cars up to the next slot add. A fill costs

    constant + the sum of its path's arcs

and it breaks a hard rule if it has no path. Each option and each rule gives such a graph. Their
product has a node for each tuple of their nodes that can be reached.

Every graph is minimised, from the last layer back: a node's cheapest arc is charged to the arcs
that lead to it, and nodes whose arcs are then equal become one.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from rcsp_model.fills.effort import PYTHON_STEP, Effort

Arc = tuple[int, int] | None  # a node of the next layer and a cost, or None if the class is barred
Layer = list[tuple[Arc, ...]]  # [node][special class]
# From a state, a slot's number and a car's trait: the next state and the cost, or None if barred.
SlotStep = Callable[[Any, int, Any], tuple[Any, int] | None]


class FillGraph(NamedTuple):
    """Every path begins at node 0 of the first layer. No layers mean that all fills are alike."""

    constant: int | None  # None if no fill has a path
    layers: list[Layer]


def graph_of(
    start: tuple[Hashable, int] | None,
    step: SlotStep,
    traits: Sequence[Hashable],
    slots: int,
    effort: Effort,
    step_size: int = 1,
) -> FillGraph:
    """`start` is the state and the cost before the first slot. `traits` are by special class."""
    if start is None:
        return FillGraph(None, [])
    states, layers, distinct = [start[0]], list[Layer](), dict.fromkeys(traits)
    for slot in range(slots):
        effort.spend(PYTHON_STEP * len(states) * (len(distinct) * step_size + 2 * len(traits)))
        reached, layer = dict[Hashable, int](), list[tuple[Arc, ...]]()
        for state in states:
            arcs: dict[Hashable, Arc] = {}
            for trait in distinct:
                found = step(state, slot, trait)
                arcs[trait] = found and (reached.setdefault(found[0], len(reached)), found[1])
            layer.append(tuple(arcs[trait] for trait in traits))
        states = list(reached)
        layers.append(layer)
    return _minimised(start[1], layers, len(states))


def _minimised(constant: int, layers: list[Layer], last_nodes: int) -> FillGraph:
    # For each old node of the layer behind: the node that it became, and what was taken from it.
    became: list[Arc] = [(0, 0)] * last_nodes
    smaller = list[Layer]()
    for layer in reversed(layers):
        nodes = dict[tuple[Arc, ...], int]()
        behind, became = became, []
        for old_arcs in layer:
            arcs = [_followed(arc, behind) for arc in old_arcs]
            if not any(arcs):
                became.append(None)
                continue
            least = min(arc[1] for arc in arcs if arc)
            key = tuple(arc and (arc[0], arc[1] - least) for arc in arcs)
            became.append((nodes.setdefault(key, len(nodes)), least))
        smaller.append(list(nodes))
    if became[0] is None:
        return FillGraph(None, [])
    is_indifferent = all(len(layer) == 1 and set(layer[0]) == {(0, 0)} for layer in smaller)
    return FillGraph(constant + became[0][1], [] if is_indifferent else smaller[::-1])


def _followed(arc: Arc, became: list[Arc]) -> Arc:
    if arc is None or (target := became[arc[0]]) is None:
        return None
    return target[0], arc[1] + target[1]


def product(graphs: Sequence[FillGraph], effort: Effort) -> FillGraph:
    """The graph in which a fill costs what it does in all of these together."""
    if any(each.constant is None for each in graphs):
        return FillGraph(None, [])
    constant = sum(each.constant or 0 for each in graphs)
    factors = [each.layers for each in graphs if each.layers]
    if len(factors) < 2:
        return FillGraph(constant, factors[0] if factors else [])

    def step(nodes: tuple[int, ...], slot: int, special_class: int) -> tuple[Any, int] | None:
        arcs: list[Any] = [
            layers[slot][node][special_class] for layers, node in zip(factors, nodes, strict=True)
        ]
        if None in arcs:
            return None
        targets, costs = zip(*arcs, strict=True)
        return targets, sum(costs)

    start, classes = ((0,) * len(factors), constant), range(len(factors[0][0][0]))
    return graph_of(start, step, classes, len(factors[0]), effort, 5 + len(factors) // 3)
