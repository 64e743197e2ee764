"""Objects in memory are understood as the same data in a file is."""

import barycentre
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from barycentre import BarycentreWarning


def matrix(graph, **options):
    return barycentre.read(graph, **options)[0].to_numpy()


@pytest.mark.parametrize("key", ["weight", "Weight"])
def test_an_absent_weight_is_one_under_any_letter_case(key, tmp_path):
    graph = nx.cycle_graph(4)
    graph[0][1][key] = 3
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    for given in graph, tmp_path / "graph.graphml":
        np.testing.assert_array_equal(matrix(given), nx.to_numpy_array(graph, weight=key))


def test_another_attribute_of_numbers_is_named():
    graph = nx.Graph([(0, 1, {"calls": 5, "kind": "x"}), (1, 2, {"calls": 2})])
    with pytest.warns(BarycentreWarning, match='ignored: `calls`; `weight="calls"`'):
        assert matrix(graph).max() == 1
    assert matrix(graph, weight="calls").max() == 5


@pytest.mark.parametrize("values", [[True] * 6, [3, -1, 3, -1, 1, 1]])
def test_repeated_entries_are_scipys(values):
    entries = sp.coo_array((values, ([0, 0, 1, 1, 1, 2], [1, 1, 0, 0, 2, 1])), shape=(3, 3))
    np.testing.assert_array_equal(matrix(entries), entries.toarray())
    assert entries.nnz == 6


def test_an_attribute_gives_groups_and_a_file_names(stack, tmp_path):
    assert barycentre.read(nx.karate_club_graph(), groups="club")[0].groups[33] == "Officer"
    names = [f"region {i}" for i in range(60)]
    (tmp_path / "labels.txt").write_text("\n".join(names))
    assert barycentre.read(stack, node_name=tmp_path / "labels.txt")[0].nodes == tuple(names)


def test_a_frame_of_edges_is_read_as_its_file():
    frame = pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1], "weight": [0.1 + 0.2, 2, 3]})
    (graph,) = barycentre.read(frame)
    assert graph.nodes == (1, 2, 3) and graph.to_numpy()[0].tolist() == [0, 0.1 + 0.2, 3]
    frame = pd.DataFrame({"time": [0, 1, 5], "from": ["#a", "b", "b"], "to": ["b", "c,d", "#a"]})
    windows = barycentre.read(frame[frame.time != 9], window=5)
    assert [it.to_numpy().sum() for it in windows] == [4, 2]
    assert windows[0].nodes == ("#a", "b", "c,d")
    visits = pd.DataFrame([[1, 0, 2], [0, 3, 4]], ["rose", "iris"], ["bee", "fly", "moth"])
    assert matrix(visits, layout="two-mode")[1].tolist() == [0, 0, 0, 3, 4]


def test_a_series_or_a_frame_is_joined_by_its_index(mixed):
    graphs = {f"s{t}": graph for t, graph in enumerate(mixed[0])}
    frame = pd.DataFrame({"class": mixed[1], "pair": np.arange(15) // 2}, index=[*graphs])
    shuffled = frame.sample(frac=1, random_state=0)

    def p_value(graphs, classes, **options):
        found = barycentre.compare(graphs, classes, blocks=3, estimator="isospectral", **options)
        return found.p_value

    expected = p_value(*mixed)
    assert p_value(graphs, shuffled["class"]) == p_value(graphs, shuffled) == expected
    assert p_value(graphs, shuffled["class"], together=frame["pair"]) > 10 * expected
    assert "s0 has (s0, " in "".join(barycentre.compare(graphs, shuffled).notes)
    with pytest.raises(ValueError, match="no id"):
        p_value(mixed[0], shuffled["class"])
