#!/usr/bin/env python3
"""Check measures, extras, scripts in power studies and the graphon example, in Python and in R.

NumPy, pandas and SciPy are the judges, and pdflatex must compile the tables.
"""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from checks import ROOT, require, run
from scipy import stats

PROGRAM = str(Path(sys.argv[-1]).resolve())
LANGUAGES = ["py", "R"]

# A method that returns the plain mean, with an extra of each kind.
METHODS = {
    "py": """
import numpy as np

def estimate(graphs, blocks, seed):
    extras = {"one": 2.5, "grid": np.array([[1, 2, 3], [4, 5, 6]]), "flags": [True, False]}
    return {"estimate": sum(graphs) / len(graphs), "extras": extras}
""",
    "R": """
estimate <- function(graphs, blocks, seed) list(
  estimate = Reduce(`+`, graphs) / length(graphs),
  extras = list(one = 2.5, grid = rbind(1:3, 4:6), flags = c(TRUE, FALSE)))
""",
}

# A measure that computes `mse` again, and reads the extras back.
MEASURES = {
    "py": """
import numpy as np

def score(estimate, truth, graphs, extras):
    scores = {"mse": np.mean((estimate - truth) ** 2), "graphs": len(graphs)}
    if extras:
        grid, second = extras["grid"], extras["flags"].argmin()
        scores["extra"] = extras["one"] + grid[0, 2] + 10 * grid[1, second]
    return scores
""",
    "R": """
score <- function(estimate, truth, graphs, extras) list(
  mse = mean((estimate - truth)^2), graphs = length(graphs),
  extra = if (length(extras)) with(extras, one + grid[1, 3] + 10 * grid[2, which(!flags)]))
""",
}

FAILING_MEASURES = {
    "py": "def score(estimate, truth, graphs, extras): raise ValueError('no luck')\n",
    "R": "score <- function(estimate, truth, graphs, extras) stop('no luck')\n",
}

STUDY = """
seed = 2
trials = 8
estimators = ["block-mean", "sample-mean", "in-py", "in-R"]
methods = { in-py = { script = "method.py" }, in-R = { script = "method.R" } }
sweep = { n = [40], blocks = [2], samples = [3], align = ["names"] }
model = { within = 0.5, between = 0.1, shuffle = "shared" }
"""

# Graphs whose density rises with age by `slope`.
COHORTS = {
    "py": """
import numpy as np

def draw(n, blocks, samples, seed, slope):
    rng = np.random.default_rng(seed)
    age = rng.normal(size=samples)
    uppers = [np.triu(rng.random((n, n)) < 0.4 + slope * a, 1) for a in age]
    table = {"age": age, "site": ["north", "south"] * (samples // 2)}
    return {"graphs": [upper | upper.T for upper in uppers], "table": table}
""",
    "R": """
draw <- function(n, blocks, samples, seed, slope) {
  age <- rnorm(samples)
  uppers <- lapply(age, function(a) upper.tri(diag(n)) * (runif(n * n) < 0.4 + slope * a))
  list(graphs = lapply(uppers, function(upper) upper + t(upper)),
       table = data.frame(age = age, site = factor(c("north", "south"))))
}
""",
}

# What puts the table of such a cohort out of order.
SORTING = {
    "py": ('"age": age,', '"age": __import__("pandas").Series(age).sort_values(),'),
    "R": ('"south"))))', '"south")))[order(age), ])'),
}

# The environment is not tracked, so only a spot check can see FACTOR change. With FAIL, the method
# fails where the first graph has an odd number of edges.
FRAIL_METHOD = """
import os

def estimate(graphs, blocks, seed, is_scaled=False):
    assert not ("FAIL" in os.environ and graphs[0].nnz // 2 % 2)
    return sum(graphs) / len(graphs) * (float(os.environ.get("FACTOR", 1)) if is_scaled else 1)
"""

SMALL_MEASURES = """
import os
import numpy as np

def score(estimate, truth, graphs, extras, kind):
    error = np.mean((estimate - truth) ** 2)
    return {
        "tiny": 1e-20 * error,
        "signed": np.mean(estimate - truth) + float(os.environ.get("SHIFT", 0)),
        "random": np.random.default_rng().random(),
        "clash": {"a": 1, "a_standard_error": 2},
        "large": {"all": 1, "large": 2} if len(truth) > 40 else {"all": 1},
    }[kind]
"""

POWER = """
seed = 1
power = {{ null_trials = 60, trials = 10, permutations = 99, n = 20, blocks = 2, cases = [
    {{ name = "none", is_null = true, options = {{ slope = 0.0 }}, {case} }},
    {{ name = "strong", is_null = false, options = {{ slope = 0.1 }}, {case} }},
] }}
"""


def call(*words: str, status: int = 0, **variables: str) -> str:
    environment = {**os.environ, **variables}
    done = subprocess.run([PROGRAM, *words], capture_output=True, text=True, env=environment)
    if done.returncode != status:
        sys.exit(f"{words} ended with {done.returncode}:\n{done.stderr}")
    return done.stderr + done.stdout


def rows(folder: str) -> pd.DataFrame:
    return pd.read_parquet(f"{folder}/trials.parquet")


def compiles(table: str) -> bool:
    body = rf"\usepackage{{booktabs}}\begin{{document}}\input{{{table}}}\end{{document}}"
    Path("paper.tex").write_text(r"\documentclass{article}" + body)
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    return subprocess.run(words, capture_output=True).returncode == 0


def check_measures(language: str) -> None:
    out, script = f"measured-{language}", Path(f"measure.{language}")
    script.write_text(MEASURES[language])
    measure = "--set", f"metrics.own.script={script}"
    call("study.toml", "--out", out)
    before = rows(out)
    call("study.toml", "--out", out, *measure)
    found = rows(out)
    require(found[before.columns].equals(before), f"{language}: a new measure keeps the rows")
    require(np.allclose(found.own_mse, found.mse, rtol=1e-12), "it sees what `mse` does")
    is_script = found.estimator.str.startswith("in-")
    require(found.own_extra[is_script].eq(55.5).all(), "extras arrive from both languages")
    require(found.own_extra[~is_script].isna().all(), "and other methods have none")

    summary = pd.read_csv(f"{out}/summary.csv").set_index("estimator")
    judged = found.groupby("estimator").own_mse.agg(["mean", "sem"]).loc[summary.index]
    shown = summary[["mean_own_mse", "standard_error_own_mse"]]
    require(np.allclose(shown, judged, rtol=1e-9), "the summary has pandas' means and errors")
    call("verify", out)

    shuffled = "--set", "model.shuffle=each", "--set", "sweep.align=['match']"
    built_in = "--set", "estimators=['soules', 'degree-corrected', 'oracle']"
    call("study.toml", "--out", f"shuffled-{language}", *measure, *shuffled, *built_in)
    each = rows(f"shuffled-{language}")
    same = np.allclose(each.own_mse, each.mse, rtol=1e-9) and each.own_graphs.eq(1).all()
    require(same, "shuffled graphs are scored one by one")

    typo = "--set", "table.metric=own_mes"
    refusal = call("study.toml", "--out", "never", *measure, *typo, status=2)
    require("Did you mean `own_mse`" in refusal, "a misspelt column is refused")

    script.write_text(FAILING_MEASURES[language])
    call("study.toml", "--out", out, *measure)
    failed = rows(out)
    stands = failed.mse.equals(before.mse) and failed.failure.isna().all()
    require(stands and failed.warnings.str.contains("no luck").all(), "a failure spares the row")
    call("study.toml", "--out", "strict", *measure, "--strict", status=1)
    call("study.toml", "--out", out)
    require(rows(out).equals(before), "and nothing is left of a measure that is removed")


def check_power(language: str) -> None:
    Path(f"cohort.{language}").write_text(COHORTS[language])
    case = f'script = "cohort.{language}", samples = 20, effect = "age", covariates = ["site"]'
    Path("power.toml").write_text(POWER.format(case=case))
    out = f"power-{language}"
    call("power.toml", "--out", out)
    found = rows(out).set_index("case")
    is_uniform = stats.kstest(found.p_regress["none"], "uniform").pvalue > 0.001
    require(is_uniform, f"{language}: with no effect, a script's p-values are uniform")
    require(found.p_regress["strong"].le(0.05).all(), "and a strong effect is found")
    replayed = call("replay", out, "--where", "case=strong", "--trial", "3")
    require("matches" in replayed, "a trial replays")

    Path("typo.toml").write_text(POWER.format(case=case.replace('"site"', '"sitte"')))
    refusal = call("typo.toml", "--out", "never-typo", status=2)
    require("Did you mean `site`" in refusal, "a misspelt covariate is refused")
    Path(f"cohort.{language}").write_text(COHORTS[language].replace(*SORTING[language]))
    refusal = call("power.toml", "--out", f"sorted-{language}", status=1)
    require("out of order" in refusal, "and so is a table that has been sorted")


def measure_of(kind: str) -> tuple[str, str]:
    """The arguments that add one of SMALL_MEASURES to a study, under the name of its kind."""
    Path("small.py").write_text(SMALL_MEASURES)
    return "--set", f"metrics.{kind}={{script='small.py', options={{kind='{kind}'}}}}"


def check_stored_scores() -> None:
    Path("frail.py").write_text(FRAIL_METHOD)
    method = "methods={frail={script='frail.py', sweep={is_scaled=[false, true]}}}"
    study = "study.toml", "--out", "frail", "--set", method, "--set", "estimators=['frail']"
    call(*study, *measure_of("signed"))
    before = rows("frail")
    both = *study, *measure_of("signed"), *measure_of("tiny")
    call(*both, FAIL="1")
    after = rows("frail")
    require(after.tiny.isna().any(), "a method that fails when it runs again gets no new score")
    require(after.signed.equals(before.signed), "but every stored score stands")
    call(*both)
    require(rows("frail").tiny.notna().all(), "and the next run fills the gaps")

    three = *both, *measure_of("random")
    printed = call(*three, SHIFT="1")
    is_new = np.allclose(rows("frail").signed, before.signed + 1)
    require(is_new and "replace the stored" in printed, "a measure that has changed is not kept")
    printed = call(*three, SHIFT="1", FACTOR="2")
    require("frail no longer gives" in printed, "a spot check sees a change in a later setting")
    require("metrics.random gives another" in printed, "though a measure never repeats itself")


def check_unusual_measures() -> None:
    printed = call("study.toml", "--out", "odd", *measure_of("tiny"), *measure_of("signed"))
    require("lowest median tiny can be told apart" in printed, "tiny scores are no rounding")
    ratios = pd.read_csv("odd/ratios.csv")
    require(ratios.median_ratio_signed.isna().all(), "a signed measure has no ratio")
    printed = call("study.toml", "--out", "clash", *measure_of("clash"))
    require("choose another name" in printed, "keys that would share a column fail their measure")
    larger = "--set", "sweep.n=[40, 50]", "--set", "table.metric=large_large"
    typo = "--set", "figure.labels.large_al=All"
    printed = call("study.toml", "--out", "large", *measure_of("large"), *larger, *typo)
    require("Did you mean `large_all`" in printed, "a label for no column gets a warning")
    require(rows("large").large_large.notna().any(), "a key of some cells alone can be named")


def check_hostile_table() -> None:
    labels = r"figure.labels={in-py='50% $a_b^c$ & #1 \end{x} ~<|>', in-R='[η] λ ≤ é', n='[*'}"
    call("study.toml", "--out", "hostile", "--set", "table={}", "--set", labels)
    require(compiles("hostile/table.tex"), "a table with LaTeX's own signs in its labels compiles")


def check_example() -> None:
    os.symlink(ROOT / "examples", "examples")
    example = str(ROOT / "configs" / "graphons.toml"), "--set", "trials=3", "--set", "sweep.n=[150]"
    call(*example, "--out", "whole")
    require(compiles("whole/table.tex"), "the example's table compiles")
    table = Path("whole/table.tex").read_text()
    shown = [float(mean) for mean in re.findall(r"\$([\d.]+)\\ \(", table)]
    groups = rows("whole").groupby(["model", "estimator", "threshold"], sort=False, dropna=False)
    means, errors = groups.rmse.mean().to_numpy(), groups.rmse.sem().to_numpy()
    require(np.all(np.abs(shown - means) <= 0.05 * errors), "and has the means of the rows")

    call(*example, "--out", "in-R", "--set", "methods.usvt.script=examples/graphons/usvt.R")
    require(Path("in-R/table.tex").read_text() == table, "USVT in R gives the same table")

    killed = subprocess.Popen([PROGRAM, *example, "--out", "killed"], stderr=subprocess.DEVNULL)
    journals = Path("killed/checkpoint")
    while sum(path.read_text().count('{"trial":[') for path in journals.glob("*")) < 3:
        time.sleep(0.01)
    killed.kill()
    require(killed.wait() < 0, "a run is killed before its end")
    require("in the checkpoint" in call(*example, "--out", "killed"), "and is resumed")
    shards = [f"shard-{k}" for k in (1, 2, 3)]
    for k, shard in enumerate(shards, 1):
        call(*example, "--shard", f"{k}/3", "--out", shard)
    call("merge", *shards, "--out", "merged")
    for name in "trials.parquet", "summary.csv", "table.tex":
        versions = {Path(out, name).read_bytes() for out in ("whole", "killed", "merged")}
        require(len(versions) == 1, f"it and three shards give the same {name}")


def main(out: Path) -> None:
    os.chdir(out)
    Path("study.toml").write_text(STUDY)
    for language in LANGUAGES:
        Path(f"method.{language}").write_text(METHODS[language])
    for language in LANGUAGES:
        check_measures(language)
        check_power(language)
    check_stored_scores()
    check_unusual_measures()
    check_hostile_table()
    check_example()


if __name__ == "__main__":
    run(main)
