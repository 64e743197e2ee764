#!/usr/bin/env python3
"""Check the claims about the primary school, with NumPy as the independent judge.

check_school.py BARYCENTRE_BINARY
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "data" / "primary_school.csv"
PERIODS = {"morning": ("08:30", "12:00", 35), "afternoon": ("14:00", "16:45", 26)}
WINDOW, STEP = 2400, 300


def require(holds: bool, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def lowest_eigenvalues(adjacency: np.ndarray) -> np.ndarray:
    degrees = adjacency.sum(axis=1)
    scale = np.divide(1, np.sqrt(degrees), out=np.zeros(len(degrees)), where=degrees > 0)
    return np.linalg.eigvalsh(np.eye(len(degrees)) - adjacency * np.outer(scale, scale))[:10]


def mean_eigenvalues(start: str, windows: int) -> np.ndarray:
    """From the raw contacts, without barycentre's reader."""
    contacts = pd.read_csv(DATA, sep="\t", names=["time", "i", "j", "class_i", "class_j"])
    pupils = contacts[(contacts.class_i != "Teachers") & (contacts.class_j != "Teachers")]
    ids, ends = np.unique(pupils[["i", "j"]].to_numpy(), return_inverse=True)
    since_start = pupils.time.to_numpy() % 86400 - pd.Timedelta(f"{start}:00").total_seconds()
    spectra = []
    for begin in range(0, windows * STEP, STEP):
        i, j = ends.reshape(-1, 2)[(since_start >= begin) & (since_start < begin + WINDOW)].T
        adjacency = np.zeros((len(ids), len(ids)))
        adjacency[i, j] = adjacency[j, i] = 1
        spectra.append(lowest_eigenvalues(adjacency))
    return np.mean(spectra, axis=0)


def main(program: Path, out: Path) -> None:
    def barycentre(*arguments: object) -> None:
        subprocess.run([program, *map(str, arguments)], cwd=ROOT, check=True)

    barycentre("configs/school.toml", "--out", out / "study")
    for row in pd.read_parquet(out / "study" / "summary.parquet").to_dict("records"):
        name, index = f"{row['period']}, {row['estimator']}", row["adjusted_rand_index"]
        require(row["blocks"] == 10, f"{name}: ten blocks are found")
        require(index >= 0.97, f"{name}: adjusted Rand index {index:.3f} is at least 0.97")

    for period, (start, end, windows) in PERIODS.items():
        cutting = f"--window={WINDOW}s --step={STEP}s --from={start} --to={end} --overlay-days"
        export = out / f"{period}.npy"
        barycentre(
            "fit",
            DATA,
            *cutting.split(),
            "--exclude-group=Teachers",
            "--out",
            out / period,
            "--export",
            export,
        )
        graph = np.load(export)
        error = np.linalg.norm(lowest_eigenvalues(graph) - mean_eigenvalues(start, windows))
        require(
            graph.min() >= 0 and not graph.diagonal().any(), f"{period}: nonnegative and loop-free"
        )
        require(bool(error < 1e-8), f"{period}: {error:.0e} from the mean eigenvalues")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
