"""Save one small graph in every format, with the tools that users save theirs with.

Run it with NetworkX, NumPy, pandas and SciPy installed. It rewrites `fixtures/`, which
`other_tools.rs` reads; the graph is spelled out there too.
"""

import gzip
from pathlib import Path
from typing import Any

import networkx as nx  # type: ignore[import-untyped]
import numpy as np
import pandas as pd  # type: ignore[import-untyped]
from numpy.typing import NDArray
from scipy import io, sparse  # type: ignore[import-untyped]

FIXTURES = Path(__file__).parent / "fixtures"
NAMES = ["ann", "bob", "cy", "dee", "eve", "zoé"]
TEAMS = ["red", "red", "red", "blue", "blue", "blue"]
EDGES = [
    (0, 1, 1.5),
    (0, 2, 2.0),
    (1, 2, 1.0),
    (2, 3, 0.25),
    (3, 4, 3.0),
    (3, 5, 1.0),
    (4, 5, 4.0),
]

Matrix = NDArray[np.float64]


def place(kind: str, name: str) -> Path:
    """The path of a fixture, in the folder of those that should read alike."""
    (FIXTURES / kind).mkdir(parents=True, exist_ok=True)
    return FIXTURES / kind / name


def save_with_networkx(graph: Any) -> None:
    nx.write_edgelist(graph, place("named", "networkx.edgelist"))
    nx.write_edgelist(graph, place("named", "networkx-commas.csv"), delimiter=",")
    nx.write_weighted_edgelist(graph, place("named", "networkx-weighted.txt"))
    nx.write_graphml(graph, place("named", "networkx.graphml"))
    for version in ["1.1draft", "1.2draft", "1.3"]:
        nx.write_gexf(graph, place("named", f"networkx-{version}.gexf"), version=version)
    packed = gzip.compress(place("named", "networkx.graphml").read_bytes(), mtime=0)
    place("named", "networkx.graphml.gz").write_bytes(packed)


def save_with_pandas(graph: Any, matrix: Matrix) -> None:
    edges = nx.to_pandas_edgelist(graph)[["source", "target", "weight"]]
    edges.to_csv(place("named", "pandas-edges.csv"), index=False)
    edges.to_csv(place("named", "pandas-edges-index.csv"))
    edges.to_csv(place("named", "pandas-edges-bare.tsv"), sep="\t", header=False)
    edges.to_csv(place("named", "pandas-edges-german.csv"), sep=";", decimal=",")
    pd.DataFrame(edges.to_numpy()).to_csv(place("named", "pandas-edges-unnamed.csv"))
    table = pd.DataFrame(matrix, index=NAMES, columns=NAMES)
    table.to_csv(place("named", "pandas-matrix.csv"))
    table.to_csv(place("named", "pandas-matrix-header.csv"), index=False)
    table.to_csv(place("named", "pandas-matrix-rows.csv"), header=False)
    table.to_csv(place("named", "pandas-matrix-spaces.txt"), sep=" ", index_label=False)
    table.reset_index(drop=True).to_csv(place("named", "pandas-matrix-index.csv"))
    pd.DataFrame(matrix).to_csv(place("numbered", "pandas-matrix.csv"))


def save_with_numpy(matrix: Matrix) -> None:
    np.savetxt(place("numbered", "numpy.txt"), matrix, header="adjacency")
    np.savetxt(place("numbered", "numpy.csv"), matrix, delimiter=",", fmt="%g")
    np.save(place("numbered", "numpy.npy"), matrix)
    np.save(place("numbered", "numpy-half.npy"), matrix.astype(np.float16))
    np.save(place("numbered", "numpy-big-endian.npy"), np.asfortranarray(matrix, ">f4"))
    np.savez_compressed(place("numbered", "numpy.npz"), adjacency=matrix, teams=TEAMS)
    np.save(place("unweighted", "numpy-bool.npy"), matrix > 0)
    np.save(place("unweighted", "numpy-int.npy"), (matrix > 0).astype(np.int16))

    stack = np.stack([matrix, 2 * matrix, 3 * matrix])
    np.save(place("stacks", "numpy-first.npy"), stack)
    np.save(place("stacks", "numpy-last.npy"), stack.transpose(1, 2, 0).copy())
    np.save(place("stacks", "numpy-fortran.npy"), np.asfortranarray(stack))
    np.savez(place("stacks", "numpy.npz"), *stack)
    np.save(place("special", "pickled.npy"), np.array([{}, {}]))
    np.save(place("special", "complex.npy"), matrix * 1j)


def save_with_scipy(matrix: Matrix) -> None:
    entries = sparse.coo_array(matrix)
    io.mmwrite(place("numbered", "scipy.mtx"), entries, symmetry="symmetric")
    io.mmwrite(place("numbered", "scipy-general.mtx"), entries, symmetry="general")
    io.mmwrite(place("numbered", "scipy-dense.mtx"), matrix, symmetry="symmetric")
    io.mmwrite(place("numbered", "scipy-dense-general.mtx"), matrix, symmetry="general")
    io.mmwrite(place("unweighted", "scipy.mtx"), entries, field="pattern")
    for form in ["csr", "csc", "coo"]:
        sparse.save_npz(place("numbered", f"scipy-{form}.npz"), entries.asformat(form))


def save_for_matlab(matrix: Matrix) -> None:
    packed = sparse.csc_array(matrix)
    groups = {
        "teams": TEAMS,
        "cells": np.array(TEAMS, object),
        "ids": [1, 1, 1, 2, 2, 2],
    }
    io.savemat(place("numbered", "dense.mat"), {"A": matrix, "n": 6, **groups})
    io.savemat(place("numbered", "sparse.mat"), {"A": packed}, do_compression=True)
    io.savemat(place("numbered", "struct.mat"), {"Problem": {"id": 7, "A": packed}})
    io.savemat(place("unweighted", "sparse-logical.mat"), {"A": packed > 0})
    io.savemat(place("special", "counts.mat"), {"B": matrix, "U": matrix > 0})
    io.savemat(place("special", "ambiguous.mat"), {"A": matrix, "B": 2 * matrix})

    stack = np.dstack([matrix, 2 * matrix, 3 * matrix])
    io.savemat(place("stacks", "stack.mat"), {"U": stack}, do_compression=True)
    cells = np.empty(3, object)
    cells[0], cells[1], cells[2] = matrix, 2 * packed, 3 * matrix
    io.savemat(place("stacks", "cells.mat"), {"C": cells})


def main() -> None:
    graph = nx.Graph()
    for name, team in zip(NAMES, TEAMS, strict=True):
        graph.add_node(name, team=team)
    for i, j, weight in EDGES:
        graph.add_edge(NAMES[i], NAMES[j], kind="friend", weight=weight)
    matrix = nx.to_numpy_array(graph)
    save_with_networkx(graph)
    save_with_pandas(graph, matrix)
    save_with_numpy(matrix)
    save_with_scipy(matrix)
    save_for_matlab(matrix)


if __name__ == "__main__":
    main()
