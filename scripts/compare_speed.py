#!/usr/bin/env python3
"""Run barycentre beside the SciPy peer, and print the ratios as a Markdown table.

It needs NumPy and SciPy, about 4 GB of memory and five minutes, on an otherwise idle Linux machine.
Our times are those of the whole command, figures included. The peer's leave out Python's start-up.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 3


@dataclass
class Run:
    seconds: float
    gigabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"


def run(*command: object, threads: int) -> Run:
    environment = os.environ | {"OPENBLAS_NUM_THREADS": str(threads)}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        words = [str(word) for word in command]
        process = subprocess.Popen(words, cwd=ROOT, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        return Run(seconds, usage.ru_maxrss * 1024 / 1e9, output.read())


def peer(script: str, *arguments: object, threads: int = 1) -> Run:
    result = run(sys.executable, f"scripts/{script}.py", *arguments, threads=threads)
    result.seconds = json.loads(result.output)["seconds"]
    return result


def ours(*arguments: object, threads: int = 1, profile: str = "release") -> Run:
    with tempfile.TemporaryDirectory() as out:
        program = f"target/{profile}/barycentre"
        return run(program, *arguments, "--out", out, "--threads", threads, threads=threads)


def sweep(config: str, trials: int, *settings: str) -> list[str]:
    overrides = [f"trials={trials}", *settings]
    return [f"configs/{config}.toml", *(f"--set={setting}" for setting in overrides)]


def one_model(n: int, trials: int = 1, samples: int = 1) -> list[str]:
    """The paper's model with the scale factors that the peer draws first."""
    within = run(sys.executable, "scripts/peer_tasks.py", "within", n, threads=1).output
    axes = f"sweep.n=[{n}]", f"sweep.samples=[{samples}]"
    return sweep("rate_vs_n", trials, *axes, f"model.within={within}")


def row(
    work: str, first: Callable[[], Run], second: Callable[[], Run], repeats: int = REPEATS
) -> str:
    """Alternates the two, and keeps each one's fastest run."""
    pairs = [(first(), second()) for _ in range(repeats)]
    slow, fast = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs))
    return f"| {work} | {slow} | {fast} | {slow.seconds / fast.seconds:.2f} |"


def against_the_peer(graph: Path) -> Iterator[str]:
    yield "| work | peer | barycentre | ratio |\n| --- | --- | --- | --- |"
    for n, trials, repeats in (1_075, 1_000, REPEATS), (100_000, 24, 1):
        config = sweep("rate_vs_n", trials, f"sweep.n=[{n}]")
        work = f"{trials:,} trials at n = {n:,}, one thread"
        yield row(work, lambda: peer("scipy_peer", n, trials), lambda: ours(*config), repeats)
    for blocks in 32, 64:
        config = sweep("mse_vs_blocks", 64, f"sweep.blocks=[{blocks}]")
        work = f"64 trials at n = 1,024 and M = {blocks}, one thread"
        yield row(work, lambda: peer("peer_tasks", "balanced", blocks, 64), lambda: ours(*config))
    yield row(
        "one trial at n = 1,000,000, two threads",
        lambda: peer("scipy_peer", 10**6, threads=2),
        lambda: ours(*one_model(10**6), threads=2),
        repeats=1,
    )
    yield row(
        "`fit` of 10 million edges in Matrix Market, two threads",
        lambda: peer("scipy_peer", graph, 4, threads=2),
        lambda: ours("fit", graph, "--blocks=4", "--estimator=soules", threads=2),
    )


def against_itself(graph: Path) -> Iterator[str]:
    yield "\n| comparison | first | second | ratio |\n| --- | --- | --- | --- |"
    many, large = sweep("rate_vs_n", 1_000), one_model(10**6)
    for work, config in ("a sweep", many), ("one trial at n = 1,000,000", large):
        yield row(
            f"one thread, two: {work}", lambda: ours(*config), lambda: ours(*config, threads=2)
        )
    tenth = one_model(133_000)
    yield row(
        "ten times the edges: n = 1,000,000, 133,000", lambda: ours(*large), lambda: ours(*tenth)
    )
    more, fewer = (one_model(10_000, 4, samples) for samples in (100, 10))
    yield row("ten times the graphs: T = 100, 10", lambda: ours(*more), lambda: ours(*fewer))
    yield row(
        "dev profile, release: a sweep", lambda: ours(*many, profile="debug"), lambda: ours(*many)
    )
    yield row(
        "`fit` of 10 million edges: every default, `--blocks 4`",
        lambda: ours("fit", graph, threads=2),
        lambda: ours("fit", graph, "--blocks=4", threads=2),
    )


def main() -> None:
    for profile in "dev", "release":
        subprocess.run(["cargo", "build", "--quiet", "--profile", profile], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder) / "graph.mtx"
        run(sys.executable, "scripts/peer_tasks.py", "write", graph, threads=1)
        for table in against_the_peer, against_itself:
            for line in table(graph):
                print(line, flush=True)


if __name__ == "__main__":
    main()
