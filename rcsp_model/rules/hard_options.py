"""A window of a hard option has no variable that could lift its limit."""

from typing import Any

from instances.model.instance import Instance
from rcsp_model.building import Data, Model, add_constraint, window_terms
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.steps import Layout, Ratio, by_windows
from rcsp_model.rules import COEFFICIENTS_PER_ROW, FillGraphs, RuleModel


class HardOptions(RuleModel):
    def add(self, m: Model) -> None:
        hard = [(o.name, t) for o in self.rule.options for t in m.data_.window_ends(o.name)]
        if hard:
            add_constraint(m, hard_option, hard, m.plans)

    def size(self, instance: Instance) -> int:
        rows = (window_terms(instance, each) + COEFFICIENTS_PER_ROW for each in self.rule.options)
        return len(instance.plans) * sum(rows)

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        rule, graphs = self.rule, []
        for at in rule.binding:
            option = rule.options[at]
            ratio = Ratio(rule.has[:, at], option.q, rule.ends[at], rule.rooms[at].clip(0))
            graphs.append((rule.station_of(option).words, by_windows(layout, ratio, effort)))
        return graphs


def hard_option(m: Model, data: Data, j: str, t: int, e: str) -> Any:
    """Our cars with the option take no more than the room that the fixed ones leave."""
    ours, fixed = data.window(j, t)
    return m.cars_with_(m, j, ours, e) <= max(0, data.option[j].p - fixed)
