"""What results hold, and how they are converted, pickled and drawn."""

import io
import pickle

import barycentre
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from barycentre import BarycentreWarning

SHAPES = ["isospectral", "degree-corrected", "reweighted"]


def spectrum(matrix):
    roots = np.sqrt(matrix.sum(axis=1))
    return np.linalg.eigvalsh(np.eye(len(matrix)) - matrix / np.outer(roots, roots))


@pytest.mark.parametrize("estimator", SHAPES)
def test_every_conversion_has_the_mean_spectrum(estimator, stack, tmp_path):
    result = barycentre.fit(stack, estimator=estimator)
    wanted = np.mean([spectrum(matrix)[:3] for matrix in stack], axis=0)
    np.testing.assert_allclose(result.mean_eigenvalues, wanted, atol=1e-8)
    np.testing.assert_allclose(spectrum(result.to_numpy())[:3], wanted, atol=1e-8)
    result.save(tmp_path / "graph.npy")
    for same in (
        result.to_scipy().toarray(),
        nx.to_numpy_array(result.to_networkx()),
        np.load(tmp_path / "graph.npy"),
        pickle.loads(pickle.dumps(result)).to_numpy(),
    ):
        np.testing.assert_array_equal(same, result.to_numpy())
    assert result.nodes == tuple(range(60))
    assert (result.factors is not None) == (estimator == "degree-corrected")
    assert "block sizes       30, 20, 10" in repr(result)


def test_a_posterior_mean_converts_alike_and_has_chances(tmp_path):
    graph = nx.planted_partition_graph(3, 40, 0.25, 0.05, seed=1)
    with pytest.warns(BarycentreWarning, match="one graph cannot show"):
        result = barycentre.fit(graph, estimator="shrunk-mean", blocks=3)
    assert list(result.parts) == ["the posterior mean of 3 blocks"]
    assert result.chances.shape == (120,) and 0.33 < result.chances.min() < 0.9
    assert "expected to be misplaced" in result.doubt and result.graph_chances is None
    result.save(tmp_path / "graph.npy")
    result.save(tmp_path / "graph.json")
    copy = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(copy.chances, result.chances)
    for same in (
        result.to_scipy().toarray(),
        np.load(tmp_path / "graph.npy"),
        barycentre.load(tmp_path / "graph.json").to_numpy(),
        copy.to_numpy(),
    ):
        np.testing.assert_array_equal(same, result.to_numpy())


def test_matching_labels_each_graph_and_skips_the_empty(draw):
    graphs = [*draw()[:3], np.zeros((9, 9)), draw()[3, ::-1, ::-1]]
    with pytest.warns(BarycentreWarning, match=r"no edges: graphs\[3\]"):
        result = barycentre.fit(graphs, blocks=3, align="match")
    assert [row["odd"] is not None for row in result.graphs] == [False] * 3 + [True, False]
    assert result.graph_labels[3] is None
    np.testing.assert_array_equal(result.graph_labels[4][::-1], result.graph_labels[0])


def test_distances_keep_the_order_of_graphs_and_barycentres(stack):
    result = barycentre.fit(stack)
    spectra = np.array([*map(spectrum, [result.to_numpy(), stack[0], stack[1]])])
    wanted = np.linalg.norm(spectra[:, None] - spectra, axis=2)
    np.testing.assert_allclose(barycentre.distances([result, *stack[:2]]), wanted, atol=1e-8)
    np.testing.assert_array_equal(barycentre.distances([result, result]), np.zeros((2, 2)))


def test_classes_come_back_as_they_were_and_unknown_ones_are_assigned(mixed):
    classes = [10] * 8 + [2.0] * 3 + [2] * 2 + [None, np.nan]
    with pytest.warns(BarycentreWarning, match="2 graphs with no class"):
        found = barycentre.compare(mixed[0], classes)
    assert found.nearest == [10] * 8 + [2] * 7
    assert set(found.barycentres) == set(found.variances) == {2, 10}
    test = next(test for test in found.tests if test["of"] == (0, 1))
    assert test["means"][2] > test["means"][10] and test["p_value"] < 0.01


def test_graphs_that_belong_together_are_shuffled_together(mixed):
    together = barycentre.compare(*mixed, together=np.arange(15) // 2)
    assert together.p_value > 10 * barycentre.compare(*mixed).p_value


@pytest.mark.parametrize(
    ("classes", "words"),
    [(None, "`classes`"), ([0, 1], "one for each"), (3, "sequence"), ([[0]] * 15, "single values")],
)
def test_bad_classes_are_refused(classes, words, mixed):
    with pytest.raises(ValueError, match=words):
        barycentre.compare(mixed[0], classes)


def test_a_graph_that_is_left_out_keeps_its_place(mixed):
    with pytest.warns(BarycentreWarning, match="no edges"):
        found = barycentre.cluster([np.zeros((60, 60)), *mixed[0]], 2)
    assert found.labels.tolist() == [-1] + [0] * 8 + [1] * 7
    assert np.isnan(found.points).any(axis=1).tolist() == [True] + [False] * 15


def test_every_result_pickles_with_a_format(mixed):
    graph = nx.relabel_nodes(nx.barbell_graph(5, 0), lambda node: (node, "x"))
    fitted = barycentre.fit(graph, blocks=2)
    assert pickle.loads(pickle.dumps(fitted)).nodes == tuple(graph)
    others = barycentre.compare(*mixed), barycentre.cluster(mixed[0]), *barycentre.read(graph)
    for result in fitted, *others:
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        restore, (format, *rest) = result.__reduce__()
        with pytest.raises(ValueError, match="upgrade barycentre"):
            restore(format + 1, *rest)


@pytest.mark.parametrize(("text", "words"), [("{", "damaged"), ('{"format": 9}', "upgrade")])
def test_a_damaged_or_newer_file_is_refused(text, words, tmp_path):
    (tmp_path / "barycentre.json").write_text(text)
    with pytest.raises(ValueError, match=words):
        barycentre.load(tmp_path)


def test_a_result_too_large_for_an_array_is_refused_but_can_be_plotted(draw):
    result = barycentre.fit(draw(), align="match", blocks=3, size=10**6)
    for convert in result.to_numpy, result.to_scipy:
        with pytest.raises(ValueError, match="of memory"):
            convert()
    assert result.plot().images[0].get_array().shape == (1000, 1000)
    plt.close()


def test_names_stay_text_in_plots(mixed):
    names = [r"$\nonsense$", "_hidden"]
    graph = nx.relabel_nodes(nx.barbell_graph(5, 0), dict(enumerate(names)))
    matrix = barycentre.fit(graph, blocks=2).plot()
    assert set(names) < {label.get_text() for label in matrix.get_xticklabels()}
    plane = barycentre.compare(mixed[0], [names[0]] * 8 + [names[1]] * 7).plot()
    assert [text.get_text() for text in plane.get_legend().get_texts()] == names
    for axes in matrix, plane:
        axes.figure.savefig(io.BytesIO())
        plt.close(axes.figure)
