#!/usr/bin/env python3
"""Run barycentre beside SciPy and beside itself, and print the ratios as Markdown tables.

The two sides take turns. A row has each side's median, and the median and the range of the ratios.
Our times are those of the whole command, figures included, unless a table says otherwise. The
peer's leave out Python's start-up. All tables need NumPy and SciPy, about 8 GB of memory and half
an hour, on an otherwise idle Linux machine.
"""

import argparse
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")

SPATIAL = [
    ("surface", 32_000, "a closed surface"),
    ("mesh", 4_300, "a planar mesh"),
    ("roads", 2_600, "roads"),
    ("tree", 12_000, "a deep tree"),
    ("ladder", 12_000, "a ladder"),
    ("neighbours", 20_000, "10 nearest neighbours in a cube"),
    ("small_world", 20_000, "a small world"),
    ("mesh", 100_000, "a planar mesh"),
    ("mesh", 1_000_000, "a planar mesh"),
]


@dataclass
class Run:
    seconds: float
    gigabytes: float
    output: str

    def self_timed(self) -> "Run":
        return Run(json.loads(self.output)["seconds"], self.gigabytes, self.output)


@dataclass
class Row:
    work: str
    first: Callable[[], Run]
    second: Callable[[], Run]
    is_long: bool = False

    def measured(self, repeats: int) -> str:
        turns = min(repeats, 3) if self.is_long else repeats
        pairs = [(self.first(), self.second()) for _ in range(turns)]
        sides = [
            f"{median(r.seconds for r in runs):.3g} s, {max(r.gigabytes for r in runs):.2f} GB"
            for runs in zip(*pairs)
        ]
        ratios = [first.seconds / second.seconds for first, second in pairs]
        spread = f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"
        return f"| {' | '.join([self.work, *sides, spread])} |"


def run(*command: object, threads: int = 1, patience: float = 3_600) -> Run:
    environment = os.environ | {"OPENBLAS_NUM_THREADS": str(threads)}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        words = [str(word) for word in command]
        process = subprocess.Popen(words, cwd=ROOT, env=environment, stdout=output, stderr=errors)
        timer = threading.Timer(patience, process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if status and seconds >= patience:
            raise TimeoutError(" ".join(words))
        if status:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        return Run(seconds, usage.ru_maxrss * 1024 / 1e9, output.read())


def peer(script: str, *arguments: object, threads: int = 1, patience: float = 3_600) -> Run:
    command = sys.executable, f"scripts/{script}.py", *arguments
    return run(*command, threads=threads, patience=patience).self_timed()


@cache
def built(profile: str) -> Path:
    targets = ["--bin", "barycentre", "--example", "time_eigenvalues"]
    command = ["cargo", "build", "--quiet", "--workspace", "--profile", profile, *targets]
    subprocess.run(command, cwd=ROOT, check=True)
    return TARGET / ("debug" if profile == "dev" else profile)


def sweep(config: str, trials: int, *settings: str) -> list[str]:
    overrides = [f"trials={trials}", *settings]
    return [f"configs/{config}.toml", *(f"--set={setting}" for setting in overrides)]


def one_model(n: int, trials: int = 1, samples: int = 1) -> list[str]:
    """The paper's model with the scale factors that the peer draws first."""
    within = run(sys.executable, "scripts/peer_tasks.py", "within", n).output
    axes = f"sweep.n=[{n}]", f"sweep.samples=[{samples}]"
    return sweep("rate_vs_n", trials, *axes, f"model.within={within}")


@dataclass(frozen=True)
class Tables:
    """Inputs are written into `folder` when a row first needs them."""

    folder: Path
    profile: str

    def ours(self, *arguments: object, threads: int = 1, profile: str | None = None) -> Run:
        program = built(profile or self.profile) / "barycentre"
        with tempfile.TemporaryDirectory() as out:
            return run(program, *arguments, "--out", out, "--threads", threads, threads=threads)

    def written(self, name: str, script: str, task: str, *arguments: object) -> Path:
        path = self.folder / name
        if not path.exists():
            run(sys.executable, f"scripts/{script}.py", task, path, *arguments)
        return path

    def stack(self, count: int) -> Path:
        return self.written(f"{count}.npy", "peer_tasks", "stack", count)

    def spatial(self, kind: str, n: int) -> Path:
        return self.written(f"{kind}{n}.mtx", "spatial_graphs", "write", kind, n)

    def blocks(self) -> Iterator[Row]:
        for n, trials in (1_075, 1_000), (100_000, 24):
            yield Row(
                f"{trials:,} trials at n = {n:,}, one thread",
                partial(peer, "scipy_peer", n, trials),
                partial(self.ours, *sweep("rate_vs_n", trials, f"sweep.n=[{n}]")),
                is_long=n > 10_000,
            )
        for blocks in 32, 64:
            yield Row(
                f"64 trials at n = 1,024 and M = {blocks}, one thread",
                partial(peer, "peer_tasks", "balanced", blocks, 64),
                partial(self.ours, *sweep("mse_vs_blocks", 64, f"sweep.blocks=[{blocks}]")),
            )
        yield Row(
            "one trial at n = 1,000,000, two threads",
            partial(peer, "scipy_peer", 10**6, threads=2),
            lambda: self.ours(*one_model(10**6), threads=2),
            is_long=True,
        )
        graph = partial(self.written, "blocks.mtx", "peer_tasks", "write")
        yield Row(
            "`fit`, no flags: 100,000 nodes and 10 million edges, one thread",
            lambda: peer("scipy_peer", graph(), 4),
            lambda: self.ours("fit", graph()),
        )
        yield Row(
            "`fit`, no flags: 500 dense matrices of 300 nodes, one thread",
            lambda: peer("peer_tasks", "spectra", self.stack(500)),
            lambda: self.ours("fit", self.stack(500)),
        )

    def our_eigenvalues(self, kind: str, n: int) -> Run:
        program = built(self.profile) / "examples" / "time_eigenvalues"
        return run(program, self.spatial(kind, n)).self_timed()

    @cache
    def better_mode(self, kind: str, n: int) -> str:
        """The faster of the modes of eigsh that finish, and that find the same eigenvalues."""
        wanted = json.loads(self.our_eigenvalues(kind, n).output)["eigenvalues"]
        times: dict[str, float] = {}
        for mode in "inverse", "products":
            patience = min(times.values(), default=3_600) + 5
            try:
                result = peer("spatial_graphs", mode, self.spatial(kind, n), patience=patience)
            except TimeoutError:
                continue
            if math.dist(json.loads(result.output)["eigenvalues"], wanted) < 1e-8:
                times[mode] = result.seconds
        if not times:
            sys.exit(f"SciPy finds other eigenvalues for the {kind} of {n} nodes")
        return min(times, key=lambda mode: times[mode])

    def their_eigenvalues(self, kind: str, n: int) -> Run:
        return peer("spatial_graphs", self.better_mode(kind, n), self.spatial(kind, n))

    def space(self) -> Iterator[Row]:
        for kind, n, name in SPATIAL:
            sides = (partial(of, kind, n) for of in (self.their_eigenvalues, self.our_eigenvalues))
            yield Row(f"{name}, {n:,} nodes", next(sides), next(sides), is_long=n >= 100_000)

    def choice(self) -> Iterator[Row]:
        def fit(kind: str, n: int, *flags: str) -> Run:
            return self.ours("fit", self.spatial(kind, n), *flags)

        for kind, n, name in SPATIAL:
            chosen, told = partial(fit, kind, n), partial(fit, kind, n, "--blocks=6")
            yield Row(f"{name}, {n:,} nodes", chosen, told, is_long=n >= 100_000)

    def itself(self) -> Iterator[Row]:
        def of(*arguments: object, threads: int = 1) -> Callable[[], Run]:
            return partial(self.ours, *arguments, threads=threads)

        many, large = sweep("rate_vs_n", 1_000), one_model(10**6)
        for work, config in ("a sweep", many), ("one trial at n = 1,000,000", large):
            yield Row(f"one thread, two: {work}", of(*config), of(*config, threads=2), True)
        tenth = one_model(133_000)
        yield Row("ten times the edges: n = 1,000,000, 133,000", of(*large), of(*tenth), True)
        more, fewer = (one_model(10_000, 4, samples) for samples in (100, 10))
        yield Row("ten times the graphs: T = 100, 10", of(*more), of(*fewer), True)
        yield Row(
            "ten times a mesh, its eigenvalues alone: n = 1,000,000, 100,000",
            partial(self.our_eigenvalues, "mesh", 10**6),
            partial(self.our_eigenvalues, "mesh", 10**5),
            is_long=True,
        )
        dev, release = (partial(self.ours, *many, profile=name) for name in ("dev", "release"))
        yield Row("dev profile, release: a sweep", dev, release, True)
        huge, million = (
            sweep("rate_vs_n", 1, f"sweep.n=[{n}]", "model.scale.uniform=[2.5, 2.5]")
            for n in (10**7, 10**6)
        )
        work = "14 times the edges, two threads: n = 10,000,000, 1,000,000"
        yield Row(work, of(*huge, threads=2), of(*million, threads=2), True)
        yield Row(
            "`fit` of 1,000 dense matrices (0.36 GB), 500, two threads",
            lambda: self.ours("fit", self.stack(1_000), threads=2),
            lambda: self.ours("fit", self.stack(500), threads=2),
        )


HEADERS = {
    "blocks": "work | peer | barycentre",
    "space": "six eigenvalues of | peer | barycentre",
    "choice": "`fit` of | no flags | `--blocks 6`",
    "itself": "comparison | first | second",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", action="append", choices=HEADERS, help="default: all")
    parser.add_argument("--rows", default="", help="a regular expression that rows must match")
    parser.add_argument("--repeats", type=int, default=7, help="long rows take 3 at most")
    parser.add_argument("--profile", choices=["dev", "release"], default="release")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tables = Tables(Path(folder), arguments.profile)
        for table in arguments.table or HEADERS:
            print(f"\n| {HEADERS[table]} | ratio |\n| --- | --- | --- | --- |")
            for row in getattr(tables, table)():
                if re.search(arguments.rows, row.work):
                    print(row.measured(max(arguments.repeats, 1)), flush=True)


if __name__ == "__main__":
    main()
