"""Takes the layout of a solution that may have been made for other plans."""

from collections import Counter

import numpy as np

from instances.arrays.problem import to_names
from instances.fleet.mixes import plan_mixes
from instances.fleet.plans import require_fleets, with_real_fleet
from instances.model.instance import Instance
from instances.model.rules import hard_rules, without
from instances.model.solution import Sequences, Solution, plain_sequences
from rcsp.robust.order_costs import LayoutCosts
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, quoted
from validation.checker import class_numbers, require_valid
from validation.rules import keeps_rules


def layout_line(instance: Instance, solution: Solution | Sequences) -> Ints:
    """One of its lines, whose regular cars are the instance's and keep the rules on them alone."""
    require_fleets(instance)
    sequences, special = _with_declared_classes(instance, solution), set(instance.special)
    if not sequences:
        raise InputError("the solution has no sequence. Give one for at least one plan.")
    orders_of = {plan: Counter(c for c in cars if c in special) for plan, cars in sequences.items()}
    plans = [{"name": plan, "demand": dict(order)} for plan, order in orders_of.items()]
    if odd := [each.total() for each in orders_of.values() if each.total() != instance.slots]:
        raise InputError(
            f"the solution has {odd[0]:,} special cars, and the instance {instance.slots:,} slots. "
            "Give a layout that was made for these cars."
        )
    lenient = without(instance, [rule for rule in hard_rules(instance) if rule.binds_slots])
    classes = [dict(each, least=0, most=None) for each in lenient.classes]
    require_valid(lenient.replace(classes=classes, plans=plans), sequences)
    return np.asarray(class_numbers(instance, [next(iter(sequences.values()))])[0], np.int64)


def _with_declared_classes(instance: Instance, solution: Solution | Sequences) -> Sequences:
    """A real fleet car may be of a class of its own. For the layout, it is any slot."""
    sequences, declared = plain_sequences(solution), {each.name for each in instance.classes}
    if not isinstance(solution, Solution) or not instance.special:
        return sequences
    own = set(with_real_fleet(instance, solution).special) - declared
    return {
        plan: [instance.special[0] if car in own else car for car in cars]
        for plan, cars in sequences.items()
    }


def is_for_other_plans(instance: Instance, solution: Solution | Sequences) -> bool:
    """Whether it has slots and its plans have other names, so that only its layout can serve."""
    sequences, special = _with_declared_classes(instance, solution), set(instance.special)
    has_slots = any(car in special for cars in sequences.values() for car in cars)
    return has_slots and set(sequences) != {plan.name for plan in instance.plans}


def refilled(instance: Instance, solution: Solution | Sequences) -> Solution:
    """Returns the solution's layout, with a fill for each of the instance's plans."""
    layout = LayoutCosts.of(
        instance, layout_line(instance, solution), PARAMETERS.fill_table_seconds
    )
    rows = layout.filled(plan_mixes(instance), 0)
    for plan, is_kept in zip(instance.plans, keeps_rules(instance, rows), strict=True):
        if not is_kept:
            raise InputError(
                f"no fill of its layout was found for the plan {quoted(plan.name)} that keeps the "
                "hard rules. Solve without it."
            )
    return Solution(to_names(instance, rows))
