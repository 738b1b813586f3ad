"""The commands that judge a solution or the solvers: check, fitness, report and validate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.source import Source

if TYPE_CHECKING:
    from instances.model.instance import Instance
    from instances.model.solution import Solution
    from validation.checker import Check

_MOST_PROBLEMS_SHOWN = 20


def check(
    file: arg.File,
    solution: arg.SolutionFile,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Recount a solution independently, and name what is wrong with it."""
    from instances.model.ranks import is_ranked
    from instances.model.rules import soft_rules
    from rcsp._proofs import with_proven_bounds
    from rcsp._reading import as_filled, read_stated
    from rcsp.report.day_figures import merged_problems
    from validation.checker import Check, changed_orders

    instance = source.load(file)
    stated = read_stated(solution, instance)
    instance = as_filled(instance, stated)
    verdict = rcsp.check(instance, stated)
    if verdict.valid and (strangers := changed_orders(instance, stated)):
        verdict = Check(strangers)
    if verdict.valid:
        arg.note_misplaced_vehicles(instance, stated)
        arg.note_uncounted_run(instance, stated)
        arg.note_lost_guarantee(instance, stated)
        stated.run.pop("with_dropouts", None)  # they are counted anew
        if is_ranked(instance) or (soft_rules(instance) and stated.level_bounds):  # bounds shown
            stated = with_proven_bounds(instance, stated)
    if as_json:
        terminal.say_json(_verdict_document(instance, stated, verdict))
    elif verdict.valid:
        from rcsp.cli.summary import show_counts, show_day

        if show_day(instance, stated):
            terminal.say()
        show_counts(instance, stated)
        terminal.say(f"\nValid. Objective {verdict.objective:,}", "bold")
    else:
        terminal.say("Not valid.", "bold red")
        problems = merged_problems(instance, verdict.problems)
        for found in problems[:_MOST_PROBLEMS_SHOWN]:
            terminal.say(found)
        if (more := len(problems) - _MOST_PROBLEMS_SHOWN) > 0:
            terminal.say(f"--json lists {more} more.")
    raise Exit(0 if verdict.valid else terminal.CHECK_FAILED)


def _verdict_document(instance: "Instance", stated: "Solution", verdict: "Check") -> dict[str, Any]:
    from instances.model.stations import by_station
    from rcsp._writing import levels_document, terms_document
    from validation.checker import with_costs

    document = {key: getattr(verdict, key) for key in ("valid", "problems", "objective")}
    document["violations"] = by_station(instance, verdict.violations)
    if instance.paint:
        document["colour_changes"] = verdict.colour_changes
    if verdict.valid:
        ranks = [each._asdict() for each in with_costs(instance, stated, verdict).ranks]
        parts = {"levels": levels_document(instance, stated), "ranks": ranks}
        document |= {key: part for key, part in parts.items() if part}
        document["terms"] = terms_document(verdict)
        if instance.has_dropouts:
            document["with_dropouts"] = rcsp.expect(instance, stated.sequences).figures()
    return document


def fitness(
    file: arg.File,
    solution: arg.SolutionFile,
    theta: Annotated[float, Option(help="The reference plan's share.")] = 0.6,
    samples: Annotated[int, Option(metavar="M", help="Random fills per plan.")] = 30,
    seed: arg.Seed = 0,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Give the paper's fitness of a solution, with its own fills and with sampled ones."""
    instance, stated = arg.load_solution(
        source.load(file),
        solution,
    )
    own = rcsp.fitness(instance, stated, theta=theta)
    sampled = rcsp.fitness(instance, stated, theta=theta, samples=samples, seed=seed)
    if as_json:
        terminal.say_json({"fitness": own, "sampled_fitness": sampled})
    else:
        terminal.say(f"Fitness {own:.2f} with the solution's own fills")
        terminal.say(f"Fitness {sampled:.2f} with the best of {samples} random fills per plan")


def report(
    file: arg.File,
    solution: arg.SolutionFile,
    output: Annotated[Path, arg.output("The page, ending in .html.")],
    plan: Annotated[
        str | None, Option(metavar="NAME", help="The plan, or its mix, to show in detail.")
    ] = None,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Write one self-contained page that shows where a sequence hurts."""
    arg.check_output(output, (".html",), file, *source.files)
    instance, stated = arg.load_solution(
        source.load(file),
        solution,
    )
    with arg.backing_up(output, arg.is_among(output, [solution])):
        rcsp.write(output, instance, stated, plan=plan)
    terminal.note(f"Saved {output}")
    if as_json:
        terminal.say_json({"output": str(output)})


def validate(
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE]...", help="Default: the certified instances.")
    ] = None,
    method: Annotated[
        list[str] | None, Option(metavar="FILE.py:NAME", help="Your own; may be repeated.")
    ] = None,
    random: Annotated[int, Option(metavar="N", help="Use N fresh random instances.")] = 0,
    seed: arg.Seed = 0,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each solver run.")] = 2.0,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Set brute force, solvers, bounds, heuristics and the checker against each other."""
    from instances.examples import certified
    from validation import cross_check

    cases = [cross_check.Case(source.load(file)) for file in files or ()]
    cases += cross_check.random_cases(random, seed)
    cases = cases or [cross_check.Case(*entry) for entry in certified()]
    rows, own = [], list(dict.fromkeys(method or ()))
    with terminal.progress_bar() as bar:
        task = bar.add_task("validating", total=len(cases), figures="")
        for case in cases:
            bar.update(task, figures=case.instance.name)
            rows.append(cross_check.compare(case, rcsp.solve, time_limit, seed, own))
            bar.advance(task)
    disagreements = [f"{row.name}: {each}" for row in rows for each in row.disagreements]
    if as_json:
        table = [
            {"instance": row.name, **{k: vars(v) for k, v in row.claims.items()}} for row in rows
        ]
        terminal.say_json(
            {"valid": not disagreements, "disagreements": disagreements, "instances": table}
        )
    else:
        terminal.say_table(
            ["instance", *cross_check.COLUMNS, *own, "agree"], (row.cells(own) for row in rows)
        )
        terminal.say(f"\n{cross_check.LEGEND}")
        terminal.say("\n".join(disagreements) or "Everything agrees.", "bold")
    raise Exit(terminal.CHECK_FAILED if disagreements else 0)
