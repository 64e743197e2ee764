"""Every form of a sample gives the same graphs, and bad input names its remedy."""

import re
import tracemalloc

import barycentre
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from barycentre import BarycentreWarning


def matrices(graphs, **options):
    return np.array([graph.to_numpy() for graph in barycentre.read(graphs, **options)])


def unaligned(stack):
    return np.frombuffer(b"\0" + stack.tobytes(), offset=1).reshape(stack.shape)


FORMS = {
    **{code: lambda stack, code=code: stack.astype(code) for code in "bBhHiIlLqQefdgO"},
    "big-endian": lambda stack: stack.astype(">f8"),
    "big-endian integers": lambda stack: stack.astype(">i2"),
    "fortran": np.asfortranarray,
    "reversed": lambda stack: stack[::-1, ::-1].copy()[::-1, ::-1],
    "strided": lambda stack: np.repeat(stack, 2, axis=2)[:, :, ::2],
    "unaligned": unaligned,
    "graphs last": lambda stack: np.moveaxis(stack, 0, -1).copy(),
    "list": list,
    "nested lists": lambda stack: stack.tolist(),
    "generator": iter,
    "dict": lambda stack: dict(enumerate(stack)),
    "series": lambda stack: pd.Series(list(stack)),
    "csr": lambda stack: [*map(sp.csr_array, stack)],
    "lil": lambda stack: [*map(sp.lil_matrix, stack.astype(int))],
    "frames": lambda stack: [*map(pd.DataFrame, stack)],
    "nullable frames": lambda stack: [pd.DataFrame(matrix).astype("Int64") for matrix in stack],
    "networkx": lambda stack: [*map(nx.from_numpy_array, stack)],
    "igraph": lambda stack: [igraph.Graph.Weighted_Adjacency(m, "undirected") for m in stack],
    "read": barycentre.read,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_graphs(form, stack):
    np.testing.assert_array_equal(matrices(FORMS[form](stack)), stack)


def test_one_matrix_is_a_sample(stack):
    for matrix in stack[0] > 0, (stack[0] > 0).tolist(), sp.coo_array(stack[0] > 0):
        np.testing.assert_array_equal(matrices(matrix), stack[:1] > 0)


@pytest.mark.parametrize("form", ["d", "f", "B", "l", "fortran", "graphs last", "strided", "list"])
def test_numpy_makes_no_copy_of_a_stack(form, draw):
    graphs = FORMS[form](draw([0.05] * 200))
    tracemalloc.start()
    barycentre.fit(graphs, blocks=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * 60 * 60


def test_nodes_are_paired_by_name_and_come_back_as_they_were(stack):
    names = [(i, "x") if i % 2 else i + 100 for i in range(60)]
    order = np.random.default_rng(0).permutation(60)
    shuffled = pd.DataFrame(stack[1], pd.Index(names, tupleize_cols=False), names).iloc[order]
    graphs = [nx.from_numpy_array(stack[0], nodelist=names), shuffled]
    graphs.append(igraph.Graph.Weighted_Adjacency(stack[2][np.ix_(order, order)], "undirected"))
    graphs[2].vs["name"] = [names[i] for i in order]
    result = barycentre.fit(graphs, blocks=3)
    assert result.nodes == tuple(names) == tuple(result.to_networkx())
    np.testing.assert_array_equal(result.to_numpy(), barycentre.fit(stack[:3], blocks=3).to_numpy())


def test_a_frame_from_csv_has_numbers_down_and_text_across(stack, tmp_path):
    pd.DataFrame(stack[0], range(1, 61), range(1, 61)).to_csv(tmp_path / "frame.csv")
    (graph,) = barycentre.read(pd.read_csv(tmp_path / "frame.csv", index_col=0))
    assert graph.nodes == tuple(range(1, 61))


def test_attributes_are_chosen_by_keyword():
    graph = nx.MultiGraph([(0, 1, {"calls": 2}), (0, 1, {"calls": 3}), (1, 2, {"calls": 1})])
    nx.set_node_attributes(graph, dict(enumerate("abc")), "who")
    (found,) = barycentre.read(graph, weight="calls", node_name="who", sum_duplicates=True)
    assert [*found.to_networkx().edges(data="weight")] == [("a", "b", 5), ("b", "c", 1)]


@pytest.mark.parametrize("kind", [int, float, object])
def test_masked_entries_are_missing(kind, stack):
    masked = np.ma.masked_array(stack.astype(kind), stack == 2)
    np.testing.assert_array_equal(matrices(masked, missing="zero"), stack * (stack != 2))


def test_overlapping_windows_are_still_known_after_read(draw, tmp_path):
    rows = np.argwhere(np.triu(draw([0.05] * 13)))
    pd.DataFrame(rows, columns=["time", "source", "target"]).to_csv(tmp_path / "c.csv", index=False)
    graphs = barycentre.read(tmp_path / "c.csv", window=2, step=1, from_=0, to=13)
    with pytest.warns(BarycentreWarning, match="the windows overlap"):
        barycentre.compare(graphs, [0] * 6 + [1] * 6, blocks=3, estimator="isospectral")


@pytest.mark.parametrize(
    ("graph", "words"), [(nx.DiGraph([(0, 1)]), "directed"), (np.full((3, 3), 2), "self-loops")]
)
def test_a_warning_points_at_the_callers_line(graph, words):
    with pytest.warns(BarycentreWarning, match=words) as caught:
        barycentre.read(graph)
    assert [warning.filename for warning in caught] == [__file__]


RING = nx.to_numpy_array(nx.cycle_graph(6))
HALF_WEIGHTED = nx.Graph([(0, 1, {"weight": 2}), (1, 2)])


@pytest.mark.parametrize(
    ("graphs", "keywords", "words"),
    [
        ([], {}, "`graphs` is empty"),
        (np.zeros((0, 4, 4)), {}, "`graphs` is empty"),
        (np.zeros((0, 0)), {}, "no nodes"),
        (nx.Graph(), {}, "no nodes"),
        (igraph.Graph(), {}, "no nodes"),
        (np.zeros((4, 4)), {}, "no edges"),
        (None, {}, "type NoneType"),
        ([RING, 3], {}, "`graphs[1]` is of the type int"),
        ([RING, "a.csv"], {}, "`barycentre.read`"),
        ([RING[None]], {}, "stack in a list"),
        ("no such file.csv", {}, "no such file.csv"),
        (np.ones((2, 3)), {}, "shape (2, 3)"),
        (np.ones((2, 2, 2, 2)), {}, "shape (2, 2, 2, 2)"),
        (sp.csr_array((2, 3)), {}, "shape (2, 3)"),
        (sp.coo_array((2**40, 2**40)), {}, "nodes"),
        ([[0, 1], [1]], {}, "rows of one length"),
        (RING * 1j, {}, "real numbers"),
        (RING.astype(str), {}, "real numbers"),
        ([RING, -RING], {}, '`negative="zero"`'),
        (RING * np.nan, {}, '`missing="zero"`'),
        (nx.Graph([(0, 1, {"weight": np.nan}), (1, 2)]), {}, '`missing="zero"`'),
        (RING + np.triu(RING), {}, "`symmetrise=True`"),
        (RING * 1e300, {}, "rescale"),
        ([RING, RING[:5, :5]], {}, '`align="match"`'),
        (nx.Graph([(1, "1")]), {}, "two nodes have the id"),
        (nx.Graph([(0, 1, {"weight": "heavy"})]), {}, "must hold numbers"),
        (nx.Graph([(0, 1, {"weight": [1, 2]})]), {}, "must hold numbers"),
        (pd.DataFrame(np.eye(7, 5), [*"abcdefg"], [*"vwxyz"]), {}, '`layout="two-mode"`'),
        (HALF_WEIGHTED, {"weight": "calls"}, "attribute `calls`"),
        (HALF_WEIGHTED, {"node_name": "who"}, "attribute `who`"),
        (RING, {"weight": "calls"}, "no graph has attributes"),
        (HALF_WEIGHTED, {"weight": ["calls"]}, "`weight` must be the name"),
        (RING, {"header": True}, "`header` is for files"),
        (RING, {"blocks": 7}, "`blocks=7` is more than"),
        (RING, {"blocks": 0}, '`blocks` must be "auto" or'),
        (RING, {"blocks": 2.5}, "`blocks` must be"),
        (RING, {"blocks": 10**30}, "`blocks` must be"),
        (RING, {"estimator": "best"}, '"isospectral"'),
        (RING, {"align": None}, "`align` cannot be None"),
        (RING, {"size": 4}, '`size` needs `align="match"`'),
        (RING, {"negative": "drop"}, "invalid `negative`"),
        (RING, {"normalise": "yes"}, "invalid `normalise`:"),
        (RING, {"keep_strongest": 10}, "`keep_strongest=0.1`"),
        (RING, {"keep_strongest": np.nan}, "`keep_strongest` cannot be nan"),
        (RING, {"threads": 0}, "`threads` must be"),
        (RING, {"align": "match", "size": 10**6, "memory": 1}, "of memory"),
    ],
)
def test_bad_input_is_a_value_error_that_names_no_flag(graphs, keywords, words):
    with pytest.raises(ValueError, match=re.escape(words)) as caught:
        barycentre.fit(graphs, **keywords)
    assert "--" not in str(caught.value)


def test_an_unknown_keyword_is_a_type_error_with_a_hint():
    with pytest.raises(TypeError, match="did you mean `normalise`"):
        barycentre.fit(RING, normalize=True)
