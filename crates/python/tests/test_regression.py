import json
import pickle

import barycentre
import numpy as np
import pandas as pd
import pytest


def cohort(count=24, nodes=20):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"age": rng.uniform(20, 60, count), "sex": list("fm") * (count // 2)})
    blocks = np.arange(nodes) < nodes // 2
    graphs = np.where(blocks[:, None] == blocks, 3, 1) + rng.random((count, nodes, nodes))
    graphs[:, 0] += table.age.to_numpy()[:, None] / 40
    graphs = np.triu(graphs, 1)
    return graphs + graphs.transpose(0, 2, 1), table


def test_a_regression_is_least_squares_and_equals_the_commands(command, tmp_path):
    graphs, table = cohort()
    found = barycentre.regress(graphs, table, effect="age", covariates=["sex"], blocks=2)
    design = np.c_[table.age, table.sex == "m", np.ones(len(table))]
    slope = np.linalg.lstsq(design, graphs[:, 0].sum(axis=1), rcond=None)[0][0]
    hub = next(row for row in found.findings if (row["view"], row["of"]) == ("strengths", (0,)))
    assert hub["effect"] == pytest.approx(slope) and found.p_value <= hub["p_value"] < 0.01
    assert found.scores.shape == (24, 1) and len(found.barycentres) == 2
    assert pickle.loads(pickle.dumps(found)).findings == found.findings

    np.save(tmp_path / "graphs.npy", graphs)
    table.to_csv(tmp_path / "table.csv", index_label="graph")
    model = "--effect age --covariates sex --blocks 2".split()
    command("regress", "graphs.npy", "--table", "table.csv", *model, "--out", "out")
    record = json.loads((tmp_path / "out" / "regression.json").read_text())
    assert record["contrasts"] == found.contrasts


def test_a_shuffled_frame_is_joined_by_its_index():
    graphs, table = cohort()
    plain, shuffled = (
        barycentre.regress(graphs, rows, effect="age", blocks=2, permutations=199)
        for rows in (table, table.sample(frac=1, random_state=0))
    )
    assert plain.findings == shuffled.findings


def test_a_confounded_effect_is_refused():
    graphs, table = cohort()
    with pytest.raises(ValueError, match="wholly confounded"):
        barycentre.regress(
            graphs, table.assign(days=365 * table.age), effect="age", covariates="days"
        )


def test_a_fit_has_its_parts_and_intervals():
    graphs, _ = cohort()
    result = barycentre.fit(graphs, estimator="shrunk-mean", blocks=2)
    assert sum(result.parts.values()) == pytest.approx(1)
    assert result.eigenvalue_intervals[1].mean() == pytest.approx(result.mean_eigenvalues[1])
    assert result.block_mean_intervals.mean(axis=2) == pytest.approx(result.block_means)
