"""Runs the command in a process of its own, forked from one that has already started."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

MAIN = "\nfrom rcsp.cli.main import main\nmain()"


def run_command(words, before):
    """`before` is Python code that the process runs first."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        command = [sys.executable, "-c", before + MAIN, *words]
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.preloaded"])
    reading, writing = zip(context.Pipe(False), context.Pipe(False), strict=True)
    process = context.Process(target=_child, args=(words, before, dict(os.environ), writing))
    process.start()
    for end in writing:
        end.close()
    with ThreadPoolExecutor(2) as pool:
        stdout, stderr = pool.map(_text, reading)
    process.join()
    return subprocess.CompletedProcess(words, process.exitcode, stdout, stderr)


def _text(end):
    with end, open(end.fileno(), encoding="utf-8", closefd=False) as stream:
        return stream.read()


def _child(words, before, environment, ends):
    os.environ.clear()
    os.environ.update(environment)
    for number, end in enumerate(ends, 1):
        os.dup2(end.fileno(), number)
    sys.stdout, sys.stderr = (os.fdopen(each, "w", 1, "utf-8", closefd=False) for each in (1, 2))
    sys.argv = ["rcsp", *words]
    exec(before + MAIN, {})
