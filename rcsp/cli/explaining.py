"""The command that says which rules are to blame: explain."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.progress import showing_progress
from rcsp.cli.source import Source


def explain(
    file: arg.File,
    solution: Annotated[
        Path | None, Argument(metavar="[SOLUTION]", help="A line to start from.")
    ] = None,
    output: Annotated[
        Path | None, arg.output("Save the best line with the prices, as .html or .json.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for all searches. Default: 22.")
    ] = None,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Name the rules that conflict and what would do, or else what each rule costs."""
    from instances.errors import Infeasible
    from rcsp._reading import as_filled
    from rcsp.cli.delivery import save
    from rcsp.report import explanation_words as words
    from rcsp.results import Explanation
    from rcsp.solver.parameters import DECISIONS

    arg.check_output(output, (".html", ".json"), file, *source.files)
    try:
        instance = source.load(file)
    except Infeasible as refusal:  # two rules leave some cars no position, so there is no instance
        terminal.note(str(refusal), "yellow")
        found = Explanation(refusal.rules, proven=True, minimal=True)
        sentences = list(words.conflict_sentences(found))[:1]
    else:
        start = arg.load_solution(instance, solution, to_change=True)[1] if solution else None
        seconds = DECISIONS.explain_seconds if time_limit is None else time_limit
        with showing_progress(has_figures=False) as show:
            found = rcsp.explain(
                instance, start, time_limit=seconds, seed=seed, threads=threads, progress=show
            )
        sentences = list(words.conflict_sentences(found)) if not found.solution else []
    if best := found.solution:
        sentences = [f"The best line found that keeps all rules costs {best.objective:,}."]
        sentences += [*words.price_sentences(best), words.PRICES]
        if output:
            save(as_filled(instance, best), best, output, (solution,))
            terminal.note(f"Saved {output}")
    elif output:
        terminal.note(f"There is no line, so {output} was not written.", "yellow")
    if as_json:
        terminal.say_json(found.figures())
    else:
        terminal.say("\n".join(line for each in sentences for line in terminal.wrapped(each)))
