"""Stored runs, sorted into cells: one for each instance and configuration."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from instances.model.protocol import Protocol
from rcsp.experiments.records import CODE, FITNESS, OBJECTIVE, Record, digest
from rcsp_runtime.errors import counted
from validation import catalogue

_NAMES = {"grasp": "GRASP", "vns": "VNS", "aco": "ACO", "cpsat": "CP-SAT", "highs": "HiGHS"}
_PAPERS_PLAN_SHARE = (1 - Protocol.theta) / 10  # the fitness of one unit of the weighted objective


class Configuration(NamedTuple):
    """Runs that may be averaged: the same settings, variant and version."""

    label: str
    variant: str
    aim: str

    @property
    def is_fitness(self) -> bool:
        """Whether its values are in the paper's unit."""
        return self.aim == FITNESS or (self.variant, self.aim) == (FITNESS, OBJECTIVE)

    @property
    def unit(self) -> str:
        """What its values are called. Only those of one unit and variant can be compared."""
        return FITNESS if self.is_fitness else self.aim


class Results:
    """A run counts with its value under the aim that it had."""

    def __init__(self, records: Sequence[Record]) -> None:
        distinct = {
            (r.instance_digest, _key(r), r.seed): r
            for r in sorted(records, key=lambda r: not r.error)
        }
        self.records = list(distinct.values())
        configurations = self._configurations = _configurations(self.records)
        self.configurations = list(configurations.values())
        self.failed = Counter(configurations[_key(r)] for r in self.records if r.error)
        self.groups: dict[str, list[str]] = defaultdict(list)
        self._cells: dict[tuple[str, Configuration], list[Record]] = defaultdict(list)
        versions = defaultdict(set)
        for record in self.records:
            versions[record.instance, record.variant].add(record.instance_digest)
        order = {name: at for at, name in enumerate(catalogue.published_fitness())}
        for record in sorted(
            self.records, key=lambda r: (order.get(r.instance, len(order)), r.instance)
        ):
            name, group = record.instance, _group(record)
            if len(versions[name, record.variant]) > 1:
                name += f" ({record.instance_digest[:6]})"
            if name not in self.groups[group]:
                self.groups[group].append(name)
            if not record.error:
                self._cells[name, configurations[_key(record)]].append(record)
        self.instances = list(
            dict.fromkeys(name for names in self.groups.values() for name in names)
        )
        if len(self.groups) > 1:
            self.groups["all"] = self.instances

    def configuration_of(self, record: Record) -> Configuration:
        """Returns the one that the run belongs to."""
        return self._configurations[_key(record)]

    def runs(self, instance: str, configuration: Configuration) -> list[Record]:
        """The finished runs of one cell."""
        return self._cells.get((instance, configuration), [])

    def values(self, instance: str, configuration: Configuration) -> list[float]:
        """One value for each seed."""
        return [value(run, run.value) for run in self.runs(instance, configuration)]

    def merits(
        self, instances: Sequence[str], configuration: Configuration, aim: str
    ) -> dict[str, list[float]]:
        """The mean of `Record.merit` over seeds, for each of the instances where that is known."""
        found = {}
        for name in instances:
            runs = self.runs(name, configuration)
            merits = [_merit(run, aim) for run in runs]
            if merits and all(merits):
                found[name] = list(map(fmean, zip(*merits, strict=True)))
        return found

    def means(self, instances: Sequence[str], configuration: Configuration) -> dict[str, float]:
        """The mean over seeds, for each of the instances that has runs."""
        return {
            name: fmean(found) for name in instances if (found := self.values(name, configuration))
        }

    def by_unit(self) -> dict[tuple[str, str], list[Configuration]]:
        """By variant and unit: the configurations whose values can be compared."""
        comparable = defaultdict(list)
        for each in self.configurations:
            comparable[each.variant, each.unit].append(each)
        return comparable


def value(record: Record, number: float) -> float:
    """A value or a bound under this run's aim, in the unit that the report shows."""
    is_scaled = (record.variant, record.aim) == (FITNESS, OBJECTIVE)
    return round(number * _PAPERS_PLAN_SHARE, 9) if is_scaled else number


def known_of(record: Record) -> catalogue.Known | None:
    """Returns what we ship on the objective of this very instance, if that is the run's aim."""
    return catalogue.known().get(record.instance_digest) if record.aim == OBJECTIVE else None


def _merit(record: Record, aim: str) -> tuple[float, ...]:
    if aim == FITNESS and (record.variant, record.aim) == (FITNESS, OBJECTIVE):
        return (value(record, record.value),)
    return record.merit(aim) or ()


def _group(record: Record) -> str:
    if record.variant.startswith("file"):
        return "files"
    return "easy" if record.instance in catalogue.groups()["easy"] else "hard"


def _key(record: Record) -> str:
    return digest([record.settings, record.variant, record.rcsp_version])


def _configurations(records: Sequence[Record]) -> dict[str, Configuration]:
    """Each is labelled with its method, and with whatever else differs among the records."""
    samples = {_key(record): record for record in records}
    facts = {key: _facts(record) for key, record in samples.items()}
    names = dict.fromkeys(name for each in facts.values() for name in each)
    telling = [n for n in names if len({str(each.get(n)) for each in facts.values()}) > 1]
    codes = {(record.settings["method"], record.settings.get(CODE)) for record in samples.values()}
    if len(codes) == len({method for method, _ in codes}):  # no method is there in two versions
        telling = [name for name in telling if name != CODE]
    configurations = {}
    for key, record in samples.items():
        method = record.settings.get("solver", record.settings["method"])
        details = [
            _detail(name, facts[key][name]) for name in telling if facts[key].get(name) is not None
        ]
        label = ", ".join([_NAMES.get(method, method), *filter(None, details)])
        configurations[key] = Configuration(label, record.variant, record.aim)
    return dict(sorted(configurations.items(), key=lambda item: item[1].label.casefold()))


def _facts(record: Record) -> dict[str, Any]:
    facts = {k: v for k, v in record.settings.items() if k not in ("method", "solver", "protocol")}
    if facts.get("formulation") == "strong":
        del facts["formulation"]
    if protocol := record.settings.get("protocol"):
        facts |= {"protocol": "published"} | {
            k: v for k, v in protocol.items() if v != getattr(Protocol, k, None)
        }
    return facts | {"variant": record.variant, "version": record.rcsp_version}


def _detail(name: str, setting: Any) -> str:
    if name == "time_limit":
        return f"{setting:g} s"
    if name in ("threads", "iterations"):
        return counted(setting, name.removesuffix("s"))
    return str(setting) if name in ("protocol", "variant") else f"{name}={setting}"
