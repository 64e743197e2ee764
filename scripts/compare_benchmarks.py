#!/usr/bin/env python3
"""Benchmark the working tree beside a base commit, and print the ratios as Markdown.

The two take turns, so that a machine that changes its pace slows both. It ends with status 1 if a
benchmark is slower by more than the tolerance in every round. It needs only git, cargo and Python.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "compare"
PACKAGES = ["barycentre-sbm", "barycentre-formats"]

Files = dict[str, bytes]
Times = dict[str, float]


def output(*command: object, cwd: Path = ROOT, **environment: str) -> bytes:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, env=os.environ | environment, capture_output=True)
    if done.returncode:
        print(f"{' '.join(words)} failed:\n{done.stderr.decode(errors='replace')}", file=sys.stderr)
        sys.exit(2)
    return done.stdout


def committed(revision: str) -> Files:
    with tarfile.open(fileobj=io.BytesIO(output("git", "archive", revision))) as archive:
        opened = ((member.name, archive.extractfile(member)) for member in archive)
        return {name: file.read() for name, file in opened if file}


def working_tree() -> Files:
    names = output("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    paths = {name: ROOT / name for name in names.decode().split("\0")}
    return {name: path.read_bytes() for name, path in paths.items() if path.is_file()}


def build(files: Files, packages: list[str], into: Path) -> list[Path]:
    """Builds the benchmarks, and copies them `into` a new folder.

    Both sides are built in one place, so they share their dependencies. Cargo goes by the times of
    files, so exactly those that differ are written anew.
    """
    source = WORK / "source"
    for path in list(source.rglob("*")):
        if path.is_file() and path.relative_to(source).as_posix() not in files:
            path.unlink()
    for name, contents in files.items():
        path = source / name
        if not path.is_file() or path.read_bytes() != contents:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents)
    # Cargo takes an empty folder among the crates for a broken one.
    for path in sorted(source.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()
    command = ["cargo", "bench", "--no-run", "--locked", "--profile=dev"]
    command += ["--message-format=json-render-diagnostics", *(f"-p{name}" for name in packages)]
    messages = map(
        json.loads, output(*command, cwd=source, CARGO_TARGET_DIR=str(WORK)).splitlines()
    )
    benches = [m for m in messages if m.get("executable") and m["target"]["kind"] == ["bench"]]
    into.mkdir()
    return [Path(shutil.copy(bench["executable"], into)) for bench in benches]


def measure(programs: list[Path], pattern: str) -> Times:
    """Nanoseconds for each benchmark, from one brief run of each program."""
    with tempfile.TemporaryDirectory() as home:
        for program in programs:
            brief = "--quick", "--significance-level=0.02", "--measurement-time=0.5"
            output(program, "--bench", "--noplot", *brief, pattern, CRITERION_HOME=home)
        times = {}
        for path in Path(home).rglob("new/estimates.json"):
            name = json.loads(path.with_name("benchmark.json").read_text())["full_id"]
            times[name] = json.loads(path.read_text())["median"]["point_estimate"]
        return times


def report(base: list[Times], head: list[Times], tolerance: float) -> tuple[str, bool]:
    """The Markdown, and whether some benchmark is slower."""
    rows, slower = [], 0
    for name in base[0].keys() & head[0].keys():
        ratios = [after[name] / before[name] for before, after in zip(base, head)]
        is_slower, is_faster = min(ratios) > 1 + tolerance, max(ratios) < 1 / (1 + tolerance)
        slower += is_slower
        times = [f"{median(run[name] for run in side) / 1e6:.4g}" for side in (base, head)]
        interval = f"{min(ratios):.2f} to {max(ratios):.2f}"
        verdict = "**slower**" if is_slower else "faster" if is_faster else ""
        cells = [name, *times, f"{median(ratios):.2f}", interval, verdict]
        rows.append((median(ratios), f"| {' | '.join(cells)} |"))
    lines = [
        f"## {slower} of {len(rows)} benchmarks are slower by more than {tolerance:.0%}\n",
        f"A ratio is the median over {len(base)} rounds of the change's time over the base's. Its"
        f" interval is their range, which holds the true median with {1 - 2 ** (1 - len(base)):.0%}"
        " confidence if rounds are independent.\n",
        "| benchmark | base, ms | change, ms | ratio | interval | |",
        "| --- | --- | --- | --- | --- | --- |",
        *(row for _, row in sorted(rows, reverse=True)),
    ]
    if unpaired := sorted(base[0].keys() ^ head[0].keys()):
        lines.append(f"\nOn one side only: {'; '.join(unpaired)}.")
    return "\n".join(lines), slower > 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", help="a commit or a branch")
    parser.add_argument("--only", default=".", help="a regular expression that names must match")
    parser.add_argument("--package", action="append", help=f"default: {', '.join(PACKAGES)}")
    parser.add_argument("--rounds", type=int, default=7, help="at least 3")
    parser.add_argument("--tolerance", type=float, default=0.1, help="default: 0.1, a tenth")
    arguments = parser.parse_args()
    if arguments.rounds < 3:
        parser.error("an interval needs at least 3 rounds")
    with tempfile.TemporaryDirectory() as folder:
        programs = {}
        for side, files in ("base", committed(arguments.base)), ("head", working_tree()):
            print(f"building the {side}", file=sys.stderr)
            programs[side] = build(files, arguments.package or PACKAGES, Path(folder) / side)
        times: dict[str, list[Times]] = {"base": [], "head": []}
        for turn in range(arguments.rounds):
            print(f"round {turn + 1} of {arguments.rounds}", file=sys.stderr)
            for side in sorted(times, reverse=turn % 2 == 1):
                times[side].append(measure(programs[side], arguments.only))
            if not times["base"][0].keys() & times["head"][0].keys():
                parser.error("no benchmark that matches is on both sides")
    text, is_slower = report(times["base"], times["head"], arguments.tolerance)
    print(text)
    sys.exit(1 if is_slower else 0)


if __name__ == "__main__":
    main()
