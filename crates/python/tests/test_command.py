"""The package and the command give the same results, and read each other's files."""

import io
import json
import typing

import barycentre
import numpy as np
import pandas as pd
import pytest
from barycentre._keywords import Estimator, Options


def stored(path):
    return json.loads(path.read_text()) | {"commit": None}


@pytest.mark.parametrize("estimator", typing.get_args(Estimator))
def test_a_fit_equals_the_commands(estimator, stack, command, tmp_path, recwarn):
    np.save(tmp_path / "stack.npy", stack)
    command("fit", "stack.npy", "--estimator", estimator, "--out", "out", "--export", "graph.npy")
    result = barycentre.fit(stack, estimator=estimator)
    result.save(tmp_path)
    assert stored(tmp_path / "barycentre.json") == stored(tmp_path / "out/barycentre.json")
    assert tuple(str(warning.message) for warning in recwarn) == result.warnings
    for same in result, barycentre.load(tmp_path / "out"):
        np.testing.assert_array_equal(same.to_numpy(), np.load(tmp_path / "graph.npy"))


def test_the_defaults_and_the_preparation_are_the_commands(stack, command, tmp_path):
    np.save(tmp_path / "stack.npy", stack - (stack == 1) * 2)
    flags = "--negative absolute --log-weights --normalise --align match --size 40 --no-refine"
    command("fit", "stack.npy", *flags.split(), "--out", "out")
    keywords = dict(negative="absolute", log_weights=True, normalise=True, align="match", size=40)
    for graphs in tmp_path / "stack.npy", np.load(tmp_path / "stack.npy"):
        barycentre.fit(graphs, refine=False, **keywords).save(tmp_path)
        assert stored(tmp_path / "barycentre.json") == stored(tmp_path / "out/barycentre.json")


def test_the_command_draws_the_same_graphs_from_a_saved_fit(draw, command, tmp_path):
    result = barycentre.fit(draw(), estimator="calibrated")
    result.save(tmp_path / "fit.json")
    command("sample", "fit.json", "--count", "2", "--seed", "7", "--format", "npy", "--out", "out")
    for graph in result.sample(2, seed=7):
        np.testing.assert_array_equal(graph.to_numpy(), np.load(tmp_path / f"out/{graph.name}.npy"))


def test_comparing_clustering_and_distances_equal_the_commands(mixed, command, tmp_path):
    graphs, classes = mixed
    (tmp_path / "graphs").mkdir()
    for t, graph in enumerate(graphs):
        np.save(tmp_path / f"graphs/g{t}.npy", graph)
    table = pd.DataFrame({"graph": [f"g{t}" for t in range(15)], "class": classes})
    table.to_csv(tmp_path / "classes.csv", index=False)

    command("compare", "graphs", "--classes", "classes.csv", "--out", "compared")
    expected = stored(tmp_path / "compared/comparison.json")
    by_name = dict(zip(table["graph"], classes))
    for given in classes, table[::-1], table.set_index("graph"), by_name, tmp_path / "classes.csv":
        found = barycentre.compare(tmp_path / "graphs", given)
        for key in "p_value", "accuracy", "chance", "explained":
            assert getattr(found, key) == expected[key]

    command("cluster", "graphs", "--out", "clustered")
    expected = pd.read_csv(tmp_path / "clustered/clusters.csv")["cluster"]
    np.testing.assert_array_equal(barycentre.cluster(graphs).labels, expected)

    expected = pd.read_csv(io.StringIO(command("distance", "graphs", "--lowest", "3")), index_col=0)
    np.testing.assert_allclose(barycentre.distances(graphs, lowest=3), expected, atol=1e-6)


def test_every_flag_of_fit_has_a_keyword(command):
    lines = [line.split() for line in command("fit", "--help").splitlines()]
    flags = {line[0][2:].replace("-", "_") for line in lines if line and line[0][:2] == "--"}
    keywords = {*Options.__annotations__, *barycentre.fit.__annotations__}
    assert flags - keywords == {"out", "export", "no_refine", "from"}
    assert set(Options.__annotations__) - flags == {"from_"}


def test_the_versions_agree(command):
    assert barycentre.__version__ in command("--version").replace(",", " ").split()


@pytest.mark.parametrize("name", sorted({*Options.__annotations__} - {"threads", "memory"}))
def test_a_keyword_has_the_type_of_its_flag(name, tmp_path):
    def is_invalid(value):
        with pytest.raises(ValueError) as caught:
            barycentre.read(tmp_path / "absent.csv", **{name: value})
        return str(caught.value).startswith((f"invalid `{name}`", f"`{name}` must"))

    hint = Options.__annotations__[name]
    kinds = typing.get_args(hint) or (hint,)
    assert is_invalid(True) != (bool in kinds)
    assert is_invalid(0.5) != (float in kinds)
    for kind in kinds:
        if typing.get_origin(kind) is typing.Literal:
            assert not any(map(is_invalid, typing.get_args(kind))) and is_invalid("other")
