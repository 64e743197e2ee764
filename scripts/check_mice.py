#!/usr/bin/env python3
"""Check the claims about the mouse connectomes."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from checks import barycentre, lowest_eigenvalues, require, run
from fetch_mice import GRAPHS, PARTICIPANTS
from scipy.special import comb

NODES = 332


def load(path: Path) -> np.ndarray:
    i, j, weights = np.loadtxt(path).T
    matrix = np.zeros((NODES, NODES))
    matrix[i.astype(int), j.astype(int)] = matrix[j.astype(int), i.astype(int)] = weights
    np.fill_diagonal(matrix, 0)
    return matrix


def check_fit(out: Path) -> None:
    files = sorted(GRAPHS.glob("*.edgelist"))
    seen, truth = [load(path) for path in files[::2]], np.mean([*map(load, files[1::2])], axis=0)
    mean = np.mean(seen, axis=0)

    def error(graph: np.ndarray) -> float:
        return float(((graph - truth) ** 2).sum() / (truth**2).sum())

    def fit(estimator: str, half: int = 0) -> np.ndarray:
        folder, export = out / estimator, out / f"{estimator}.npy"
        barycentre(
            "fit", *files[half::2], "--estimator", estimator, "--out", folder, "--export", export
        )
        order = np.argsort([int(node) for node in stored(estimator)["nodes"]])
        return np.asarray(np.load(export)[np.ix_(order, order)])

    def stored(estimator: str) -> dict[str, list[float]]:
        return dict(json.loads((out / estimator / "barycentre.json").read_text()))

    shrunk, graph, reweighted = map(fit, ["shrunk-mean", "auto", "reweighted"])
    # Each half is the other's truth. With one direction alone, chance moves the ratio by a tenth.
    misses = ((shrunk - truth) ** 2).sum() + ((fit("shrunk-mean", 1) - mean) ** 2).sum()
    ratio = misses / (2 * ((mean - truth) ** 2).sum())
    require(ratio < 1.05, f"shrunk-mean has {ratio:.3f} times the error of the plain mean")
    require(
        error(graph) < error(mean) + 0.02, f"auto is within 0.02 of the mean's {error(mean):.4f}"
    )

    count = len(stored("auto")["mean_eigenvalues"])
    wanted = np.mean([lowest_eigenvalues(matrix, count) for matrix in seen], axis=0)
    miss = np.linalg.norm(lowest_eigenvalues(graph, count) - wanted)
    require(miss < 1e-8, f"it is {miss:.0e} from the {count} mean eigenvalues")
    require(np.allclose(graph.sum(1), shrunk.sum(1), rtol=1e-8, atol=0), "it keeps every degree")
    require(
        graph.min() >= 0 and not reweighted[mean == 0].any(),
        "none is negative, and reweighted adds no edge",
    )


def adjusted_rand_index(first: pd.Series, second: pd.Series) -> float:
    table = pd.crosstab(first.to_numpy(), second.to_numpy()).to_numpy()
    both, rows, columns = (comb(x, 2).sum() for x in (table, table.sum(0), table.sum(1)))
    chance = rows * columns / comb(table.sum(), 2)
    return float((both - chance) / ((rows + columns) / 2 - chance))


def check_classes(out: Path) -> None:
    found = {}
    for column in "genotype", "sex":
        classes = "--classes", PARTICIPANTS, "--class-column", column
        barycentre("compare", GRAPHS, *classes, "--out", out / column)
        found[column] = json.loads((out / column / "comparison.json").read_text())
    genotype, sex = found["genotype"], found["sex"]
    require(genotype["p_value"] <= 0.002, f"genotype has p = {genotype['p_value']}")
    require(genotype["accuracy"] >= 0.9, f"and an accuracy of {genotype['accuracy']:.3f}")
    require(sex["p_value"] > 0.05, f"sex has p = {sex['p_value']}")

    model = "--table", PARTICIPANTS, "--effect", "genotype", "--covariates", "sex"
    barycentre("regress", GRAPHS, *model, "--permutations", 999, "--out", out / "regress")
    p_value = json.loads((out / "regress" / "regression.json").read_text())["p_value"]
    require(p_value <= 0.01, f"genotype given sex has p = {p_value}")

    barycentre("cluster", GRAPHS, "--clusters", 4, "--out", out / "clusters")
    clusters = pd.read_csv(out / "clusters" / "clusters.csv")
    genotypes = pd.read_csv(PARTICIPANTS, index_col="participant_id").genotype
    index = adjusted_rand_index(clusters.cluster, genotypes[clusters.graph.str[:9]])
    require(index >= 0.8, f"four clusters have an adjusted Rand index of {index:.3f}")


def main(out: Path) -> None:
    check_fit(out)
    check_classes(out)


if __name__ == "__main__":
    run(main)
