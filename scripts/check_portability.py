#!/usr/bin/env python3
"""Check that other programs open our tables, and that another processor gives the same rows.

It needs R with the packages arrow and dplyr, as RSCRIPT_WITH_ARROW or else as Rscript, and on
x86-64 the emulator qemu-x86_64.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from checks import ROOT, barycentre, require, run

# Most of its graphs have isolated nodes or stray components, whose eigenvectors tie.
SPARSE = """
seed = 1
trials = {trials}
estimators = {estimators}
timings = true
sweep = {{ blocks = [4], {grid} }}

[model]
sizes = [63, 147, 105, 197]
within = "c * log(n) / n"
between = "0.3 * log(n) / n"
scale = {{ uniform = [1, 4] }}
"""
SMOOTH = "weighted-soules block-mean degree-corrected auto shrunk-mean low-rank sample-mean oracle"
STUDIES = {
    "one graph": (30, ["soules", "isospectral"], "n = [60, 100]"),
    "projections": (6, ["reweighted", "projected"], 'n = [60], align = ["names"]'),
    "every step": (
        3,
        ["soules", "isospectral", "calibrated", "aligned-eigenvectors", *SMOOTH.split()],
        'n = [40], samples = [1, 3], choose_blocks = ["known", "auto"]',
    ),
}
SCORES = [
    "mse",
    "mse_within_blocks",
    "relative_mse",
    "spectral_error",
    "misclassified",
    "blocks_found",
]

IN_R = """
for (path in commandArgs(TRUE)) {
  rows <- arrow::read_parquet(path)
  name <- names(rows)[vapply(rows, is.character, NA)][1]
  if (is.na(name) || !nrow(rows)) next
  query <- dplyr::filter(arrow::open_dataset(path), !!as.name(name) == !!rows[[name]][1])
  kept <- dplyr::collect(query)
  stopifnot(nrow(kept) == sum(rows[[name]] == rows[[name]][1]))
}
"""


def check_tables(paths: list[Path]) -> None:
    for path in paths:
        rows = pd.read_parquet(path)
        texts = [name for name in rows if pd.api.types.is_string_dtype(rows[name])]
        name = (texts or list(rows))[0]
        for value in rows[name].head(1).tolist():
            query = f'select * from read_parquet(?) where "{name}" = ?'
            counts = {
                len(pd.read_parquet(path, filters=[(name, "==", value)])),
                len(duckdb.execute(query, [str(path), value]).fetchall()),
                int(rows[name].eq(value).sum()),
            }
            if len(counts) > 1 or len(pq.read_table(path).sort_by(name)) != len(rows):
                sys.exit(f"FAILED: {path} is filtered in different ways")
    require(paths, f"pandas, pyarrow and DuckDB open and filter {len(paths)} tables")
    rscript = os.environ.get("RSCRIPT_WITH_ARROW", "Rscript")
    done = subprocess.run([rscript, "-e", IN_R, *paths])
    require(done.returncode == 0, "so does R's arrow")


def check_another_processor(name: str, config: Path, native: Path) -> None:
    out = native.with_name(f"{native.name} emulated")
    emulated = ["qemu-x86_64", "-cpu", "Nehalem", sys.argv[1]]
    subprocess.run([*emulated, config, "--out", out], check=True, capture_output=True)
    require("avx2" not in (out / "manifest.json").read_text(), "the emulated processor has no AVX2")
    first, second = (pd.read_parquet(folder / "trials.parquet") for folder in (native, out))
    # The absolute margin is for spectral errors of 0, which are the eigensolver's rounding.
    margins = [1e-8 if score == "spectral_error" else 0 for score in SCORES]
    agree = np.isclose(first[SCORES], second[SCORES], rtol=1e-6, atol=margins).all(axis=1)
    require(agree.all(), f"{agree.sum()} of {len(agree)} rows of `{name}` agree to 1e-6")


def main(out: Path) -> None:
    for name, (trials, estimators, grid) in STUDIES.items():
        config = out / f"{name}.toml"
        config.write_text(SPARSE.format(trials=trials, estimators=estimators, grid=grid))
        barycentre(config, "--out", out / name)
        if platform.machine() == "x86_64":
            check_another_processor(name, config, out / name)
        else:
            print(f"NOT CHECKED: `{name}` on another processor, as this is no x86-64 machine")
    barycentre(config, "--set", "trials=1", "--shard", "9/9", "--out", out / "no rows")
    check_tables([*out.rglob("*.parquet"), *(ROOT / "results").glob("*/*.parquet")])


if __name__ == "__main__":
    run(main)
