#!/usr/bin/env python3
"""Show which results a change has moved.

    snapshot.py take BARYCENTRE FILE.json    runs each command and each estimator on varied samples
    snapshot.py diff OLD.json NEW.json       lists the numbers that differ

BARYCENTRE may have arguments, as in "qemu-x86_64 -cpu Nehalem target/debug/barycentre".
"""

import csv
import json
import math
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

Snapshot = dict[str, dict[str, float]]

ESTIMATORS = (
    "soules weighted-soules isospectral block-mean degree-corrected reweighted auto calibrated "
    "shrunk-mean projected"
).split()
SAMPLES = ["even", "hubs", "weighted", "unaligned", "sparse"]
NODES, BLOCKS, GRAPHS = 60, 3, 12

# Numbers within this share of each other, or this distance, count as equal.
RELATIVE, ABSOLUTE = 1e-6, 1e-8


def write_sample(kind: str, folder: Path) -> None:
    """Graphs of three blocks. Those of the second class are a little denser."""
    rng = np.random.default_rng(SAMPLES.index(kind))
    labels = np.arange(NODES) % BLOCKS
    chances = np.where(labels[:, None] == labels, 0.5, 0.08)
    if kind == "hubs":
        factors = 0.4 + rng.pareto(2.5, NODES)
        chances = chances * np.outer(factors, factors)
    if kind == "sparse":
        chances = chances / 5
    folder.mkdir()
    for graph in range(GRAPHS):
        edges = rng.random(chances.shape) < chances * (1 + 0.2 * (graph % 2))
        weights = rng.lognormal(size=chances.shape) if kind == "weighted" else 1.0
        upper = np.triu(edges * weights, 1)
        order = rng.permutation(NODES) if kind == "unaligned" else np.arange(NODES)
        np.save(folder / f"g{graph:02}.npy", (upper + upper.T)[np.ix_(order, order)])


def of_barycentre(path: Path) -> dict[str, float]:
    """Numbers that move if the barycentre does, whatever its blocks are called."""
    stored = json.loads(path.read_text())
    labels = np.array(stored["labels"])
    weights = np.array(stored.get("weights") or stored["block_weights"])
    factors = np.array(stored.get("factors", np.ones(len(labels))))
    upper = np.triu(weights[np.ix_(labels, labels)] * np.outer(factors, factors), 1)
    if "edges" in stored:
        upper[:] = 0
        for i, j, weight in stored["edges"]:
            upper[i, j] = weight
    return {
        "blocks": len(weights),
        "squared norm": float((upper**2).sum()),
        "weight by position": float(upper.sum(axis=1) @ np.arange(len(labels))),
        "spectral_error": stored["spectral_error"],
        "estimated_error": stored["estimated_error"],
    }


def of_record(path: Path) -> dict[str, float]:
    stored = json.loads(path.read_text())
    return {key: value for key, value in stored.items() if isinstance(value, float)}


def take(program: list[str], desk: Path) -> Snapshot:
    def run(line: str) -> str:
        done = subprocess.run([*program, *line.split()], cwd=desk, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"`{line}` failed:\n{done.stderr}")
        return done.stdout

    rows = "".join(f"g{graph:02},{'ab'[graph % 2]}\n" for graph in range(GRAPHS))
    (desk / "table.csv").write_text(f"graph,class\n{rows}")
    found: Snapshot = {}
    for kind in SAMPLES:
        write_sample(kind, desk / kind)
        inputs = f"{kind} --align match" if kind == "unaligned" else kind
        for estimator in ESTIMATORS:
            if (kind, estimator) != ("unaligned", "reweighted"):
                out = f"{kind}-{estimator}"
                run(f"fit {inputs} --estimator {estimator} --out {out}")
                found[f"fit {out}"] = of_barycentre(desk / out / "barycentre.json")
        for command, flags, record in [
            ("compare", "--classes table.csv --permutations 199", "comparison"),
            ("regress", "--table table.csv --effect class --permutations 199", "regression"),
            ("cluster", "", "clustering"),
        ]:
            run(f"{command} {inputs} {flags} --out {kind}-{command}")
            found[f"{command} {kind}"] = of_record(desk / f"{kind}-{command}" / f"{record}.json")
        run(f"sample {kind}-calibrated --seed 1 --format npy --out {kind}-drawn")
        drawn = np.load(desk / f"{kind}-drawn" / "graph_1.npy")
        found[f"sample {kind}"] = {"weight": float(drawn.sum())}
        distances = list(csv.reader(run(f"distance {kind} --lowest 5").splitlines()))
        found[f"distance {kind}"] = {"first row": sum(map(float, distances[1][1:]))}
    return found


def diff(old: Snapshot, new: Snapshot) -> list[str]:
    moved = []
    for case in sorted(old.keys() | new.keys()):
        before, after = old.get(case, {}), new.get(case, {})
        for name in sorted(before.keys() | after.keys()):
            was, now = before.get(name, math.nan), after.get(name, math.nan)
            if not math.isclose(was, now, rel_tol=RELATIVE, abs_tol=ABSOLUTE):
                moved.append(f"{case}: {name} went from {was:.6g} to {now:.6g}")
    return moved


def main() -> None:
    match sys.argv[1:]:
        case ["take", program, file]:
            words = [
                str(Path(w).resolve()) if Path(w).is_file() else w for w in shlex.split(program)
            ]
            with tempfile.TemporaryDirectory() as desk:
                found = take(words, Path(desk))
            lines = [f"{json.dumps(case)}: {json.dumps(found[case])}" for case in found]
            Path(file).write_text("{\n" + ",\n".join(lines) + "\n}\n")
        case ["diff", old, new]:
            moved = diff(json.loads(Path(old).read_text()), json.loads(Path(new).read_text()))
            print("\n".join(moved) or "nothing moved")
            sys.exit(bool(moved))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
