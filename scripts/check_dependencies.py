#!/usr/bin/env python3
"""Check that slips in Python and R scripts give no stale or wrong number."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from checks import ROOT, require, run

PROGRAM = str(Path(sys.argv[-1]).resolve())

HEAD = 'seed = 1\ntrials = 4\nestimators = ["sample-mean", "mine"]\n'
GRID = '[sweep]\nn = [30]\nblocks = [2]\nsamples = [2]\nalign = ["names"]\n'
BLOCKS = '[model]\nwithin = [0.7, 0.4]\nbetween = 0.1\nshuffle = "none"\n'

# Each is a function around `{body}`, after the lines `{top}`.
METHOD = {
    "py": "import numpy as np\n{top}\ndef estimate(graphs, blocks, seed, **options):\n"
    "    mean = (sum(graphs) / len(graphs)).toarray()\n    {body}\n",
    "R": "{top}\nestimate <- function(graphs, blocks, seed, ...) {{\n"
    "  mean <- as.matrix(Reduce(`+`, graphs)) / length(graphs)\n  {body}\n}}\n",
}
MODEL = {
    "py": "import numpy as np\n{top}\ndef draw(n, blocks, samples, seed, leak=0.1):\n"
    "    rng, labels = np.random.default_rng(seed), np.arange(n) % 2\n"
    "    truth = np.full((n, n), leak)\n    truth[labels[:, None] == labels] = 0.7\n"
    "    order = np.arange(n)\n    {body}\n"
    "    upper = [np.triu(rng.random((n, n)) < truth, 1) for _ in range(samples)]\n"
    "    graphs = [(half | half.T)[np.ix_(order, order)] for half in upper]\n"
    '    return {{"graphs": graphs, "truth": {truth}, "labels": labels}}\n',
    "R": "{top}\ndraw <- function(n, blocks, samples, seed, leak = 0.1) {{\n"
    '  labels <- seq_len(n) %% 2\n  truth <- ifelse(outer(labels, labels, "=="), 0.7, leak)\n'
    "  {body}\n"
    "  one <- function(t) {{ A <- upper.tri(truth) * (runif(n * n) < truth); A + t(A) }}\n"
    "  list(graphs = lapply(seq_len(samples), one), truth = {truth}, labels = labels)\n}}\n",
}


def call(line: str, status: int = 0, **variables: str) -> str:
    done = subprocess.run(
        [PROGRAM, *line.split()], capture_output=True, timeout=300, env={**os.environ, **variables}
    )
    printed = (done.stderr + done.stdout).decode()
    if done.returncode != status:
        sys.exit(f"`{line}` ended with {done.returncode}:\n{printed}")
    return printed


def write_method(language: str, body: str, top: str = "", keys: str = "") -> None:
    Path(f"mine.{language}").write_text(METHOD[language].format(top=top, body=body), "utf-8")
    table = f'[methods.mine]\nscript = "mine.{language}"\n{keys}\n'
    Path("s.toml").write_text(HEAD + GRID + BLOCKS + table, "utf-8")


def write_model(language: str, body: str = "", top: str = "", truth: str = "truth") -> None:
    Path(f"model.{language}").write_text(MODEL[language].format(top=top, body=body, truth=truth))
    head = HEAD.replace('"mine"', '"oracle"')
    Path("s.toml").write_text(f'{head}{GRID}[model]\nscript = "model.{language}"\n')


def rows(folder: str = "o") -> pd.DataFrame:
    return pd.read_parquet(f"{folder}/trials.parquet").set_index("estimator")


def fresh(status: int = 0, **variables: str) -> str:
    return call("s.toml --out o --fresh", status, **variables)


def is_the_plain_mean() -> bool:
    return bool(np.allclose(rows().mse["mine"], rows().mse["sample-mean"]))


def check_files(language: str) -> None:
    load = {"py": "from helper import SCALE", "R": 'source("helper.R")'}[language]
    read = {"py": 'np.loadtxt("prior.csv")', "R": 'scan("prior.csv", quiet = TRUE)'}[language]
    log = {
        "py": 'print(seed, file=open("log", "a"))',
        "R": 'cat(seed, file = "log", append = TRUE)',
    }
    gives = {"py": "return ", "R": ""}[language]
    for name, top, body in [
        (f"helper.{language}", load, f"{gives}SCALE * mean"),
        (f"helper.{language}", "", f"{load}; {log[language]}; {gives}SCALE * mean"),
        ("prior.csv", "", f"{gives}{read} * mean"),
    ]:
        prefix = "" if name == "prior.csv" else "SCALE = "
        Path(name).write_text(f"{prefix}2\n")
        write_method(language, body, top)
        fresh()
        require("0 trials to compute" in call("s.toml --out o"), f"{language}: rows are kept")
        # At once, and at the same length, which Python's cached bytecode would not notice.
        Path(name).write_text(f"{prefix}1\n")
        require(f"{name}, which methods.mine uses" in call("verify o", 1), "verify names the file")
        printed = call("s.toml --out o --set trials=6")
        require(f"{name} has changed for mine;" in printed and is_the_plain_mean(), "until an edit")
    used = json.loads(Path("o/manifest.json").read_text())["dependencies"]["methods.mine"]
    require(list(used["files"]) == ["prior.csv"], "no other file is a dependency")
    wanted = {"py": {"Python", "numpy", "scipy"}, "R": {"R", "Matrix"}}[language]
    require(wanted <= set(used["versions"]), "the versions are recorded")

    Path(f"helper.{language}").write_text("SCALE = 1\n")
    write_model(language, "truth = SCALE * truth", load)
    fresh()
    Path(f"helper.{language}").write_text("SCALE = 0.5\n")
    printed = call("s.toml --out o --set estimators=['sample-mean','oracle','soules']")
    require("a new study" in printed, "a model's helper starts a new study")
    require(rows().groupby("trial")["_graphs"].nunique().eq(1).all(), "with one sample a trial")


def check_untracked() -> None:
    """What no driver sees is caught by computing a stored row again."""
    Path("tuned.txt").unlink(missing_ok=True)
    body = 'return mean * (np.loadtxt("tuned.txt") if os.path.exists("tuned.txt") else 2)'
    write_method("py", body, "import os")
    fresh()
    Path("tuned.txt").write_text("1")
    printed = call("s.toml --out o --set trials=6")
    require("no longer gives" in printed and is_the_plain_mean(), "a file that appears is noticed")
    write_method("py", "return mean * shared.random()", "shared = np.random.default_rng()")
    fresh()
    require("another result each time" in call("s.toml --out o"), "as is a method with no seed")

    write_method("py", "return mean * scale", "scale = np.random.default_rng().random()")
    fresh()
    require("another result each time" in call("s.toml --out o"), "or with chance as it loads")

    body = 'os.system(f"echo {seed} > made.txt"); open("made.txt").read(); return mean'
    write_method("py", body, "import os")
    for more in "--fresh --set trials=1", "--set trials=30", "--set trials=31":
        printed = call(f"s.toml --out o --threads 1 {more}")
    require("1 trial to compute" in printed and "made.txt was new" in printed, "a guess is said")
    Path("cache").write_text("")
    body = 'open("cache").read(); open("new", "w").write(str(seed)); os.replace("new", "cache")'
    folders = "with tempfile.TemporaryDirectory() as folder: tempfile.mkdtemp(dir=folder)"
    write_method("py", f"{body}\n    {folders}\n    return mean", "import os, tempfile")
    call("s.toml --out o --fresh --threads 1")
    used = json.loads(Path("o/manifest.json").read_text())["dependencies"]["methods.mine"]
    require("files" not in used, "a cache and temporary folders are no dependencies")
    Path("input.txt").write_text("1")
    body = 'open("input.txt").read(); os.system(f"echo {seed} > input.txt"); return mean'
    write_method("py", body, "import os")
    printed = call("s.toml --out o --fresh --threads 1", 1)
    require("edited during the run" in printed, "a file that is saved again and again is")
    write_method("R", 'log <- file("log.txt"); writeLines(paste(seed), log); close(log); mean')
    fresh()
    fresh()
    require(is_the_plain_mean(), "a file that each call makes is no dependency")
    Path("helper.py").write_text("SCALE = 2\n")
    write_method("py", "return mean", 'import helper, os\nos.system("echo SCALE = 10 > helper.py")')
    require("edited during the run" in fresh(1), "an edit while a script loads is noticed")

    for folder in "first", "first/study":
        Path(folder).mkdir()
    os.chdir("first/study")
    Path("../scale.txt").write_text("2")
    write_method("py", 'return mean * np.loadtxt("../scale.txt")')
    fresh()
    shutil.copytree("..", "../../second")
    os.chdir("../../second/study")
    Path("../scale.txt").write_text("1")
    require("../scale.txt has changed" in call("s.toml --out o"), "a copy tracks its own files")
    os.chdir("../..")


def check_seeds(language: str) -> None:
    write_model(language, {"py": "rng = np.random.default_rng(1)", "R": "set.seed(1)"}[language])
    require("`seed`" in fresh(), f"{language}: copies of a trial are noticed")
    require("3 of 4 trials" in Path("o/report.html").read_text(), "in the report too")
    body = {
        "py": 'truth *= float(os.environ["SCALE"])',
        "R": 'truth <- truth * as.numeric(Sys.getenv("SCALE"))',
    }
    write_model(language, body[language], "import os" if language == "py" else "")
    fresh(SCALE="1")
    printed = call("s.toml --out o --set trials=6", 2, SCALE="0.5")
    require("now draws other graphs" in printed, "what cannot be tracked is caught by the digest")
    write_model(language, truth={"py": "None", "R": "NULL"}[language])
    fresh()
    require(rows().misclassified["oracle"].eq(0).all(), "labels are scored with no truth")


def check_failures(language: str) -> None:
    warn = {
        "py": 'import warnings; warnings.warn("shaky"); return mean',
        "R": 'warning("shaky"); mean',
    }
    write_method(language, warn[language])
    fresh()
    require(rows().warnings["mine"].str.contains("shaky").all(), f"{language}: warnings are kept")
    inner = {"py": "def inner(): return tpyo", "R": "inner <- function() tpyo"}[language]
    write_method(language, "inner()", inner)
    require("tpyo" in call("s.toml --out o --strict", 1), "--strict stops at a typo")
    require("The run goes on" in fresh(), "which otherwise shows at once")
    printed = call("replay o")
    require(
        all(word in printed for word in ["Traceback", "inner", "gets the seed"]), "as in replay"
    )


def check_labelled_answers() -> None:
    body = "o = np.argsort(mean.sum(0)); return pd.DataFrame(mean).iloc[o, o[::-1]]"
    write_method("py", body, "import pandas as pd")
    fresh()
    require(is_the_plain_mean(), "a data frame is read by its index")
    write_method("R", "dimnames(mean) <- list(1:30, 1:30); o <- order(rowSums(mean)); mean[o, o]")
    fresh()
    require(is_the_plain_mean(), "as is a matrix with names in R")
    body = 'names = [f"v{i}" for i in range(30)]; frame = pd.DataFrame(mean, names, names)'
    write_method("py", f"{body}; return frame.sort_index().T.sort_index()", "import pandas as pd")
    require("index of the estimate is out of order" in fresh(), "names out of order are refused")
    named = "dimnames(truth) <- list(letters[labels + 1], rev(letters[labels + 1]))"
    write_model("R", named)
    fresh()
    require(rows().failure.isna().all(), "names that repeat are those of blocks")
    weights = '"weights": [[.7, .1], [.1, .4]]'
    labels = "pd.Series(np.arange(30) // 15)[::-1]"
    write_method("py", f'return {{"labels": {labels}, {weights}}}', "import pandas as pd")
    fresh()
    require(rows().mse["mine"].eq(0).all(), "and a series")
    labels = "factor(rep(1:2, each = 15), levels = c(2, 1))"
    write_method("R", f"list(labels = {labels}, weights = rbind(c(.4, .1), c(.1, .7)))")
    fresh()
    require(rows().mse["mine"].eq(0).all(), "the order of a factor's levels counts")
    labels = 'factor(rep(c("b1", "b2"), each = 15), levels = c("b2", "b1"))'
    for weights in (
        "b2 = c(b2 = .4, b1 = .1), b1 = c(.1, .7)",
        "b1 = c(b1 = .7, b2 = .1), b2 = c(.1, .4)",
    ):
        write_method("R", f"list(labels = {labels}, weights = rbind({weights}))")
        fresh()
        require(rows().mse["mine"].eq(0).all(), "and weights may be named by them")


def check_python_models() -> None:
    write_model("py", "rng = shared", "shared = np.random.default_rng(1)")
    require("same seed" in call("s.toml --shard 1/4", 2), "a generator at the top is refused")
    write_model("py", "truth *= scale", "scale = np.random.default_rng().random()")
    require("same seed" in call("s.toml --shard 1/4", 2), "as is chance while the script loads")
    write_model("py", "labels = pd.Series(labels, rng.permutation(n))", "import pandas as pd")
    is_said = "is out of order, and is ignored" in fresh()
    require(is_said and rows().misclassified.mean() < 0.05, "a model's parts stay by position")
    write_model("py", "order = rng.permutation(n)")
    require("do not fit `truth`" in fresh(), "graphs in another order than the truth are noticed")
    write_model("py")
    call("s.toml --out o --fresh --set sweep.parameters.leak=[0]")
    call("s.toml --out o --set sweep.parameters.leak=[0.0,0.1]")
    require(rows().mse.gt(0).all(), "in a list with fractions, 0.0 is a float")


def check_environments() -> None:
    write_method("py", 'print("λ"); return mean')
    require("λ" in fresh(PYTHONIOENCODING="cp1252") and is_the_plain_mean(), "any text is printed")
    python = Path(sys.executable)
    write_method("py", "return mean", keys=f'interpreter = "~/{python.name} -X utf8"')
    fresh(HOME=str(python.parent))
    require(is_the_plain_mean(), "an interpreter takes ~ and arguments")
    # Linux allows a socket's path four bytes more than macOS, whose TMPDIR has 48.
    scratch = Path("t").resolve()
    scratch = scratch.with_name("t" * (53 - len(str(scratch))))
    scratch.mkdir()
    write_method(
        "py", "multiprocessing.Manager().shutdown(); return mean", "import multiprocessing"
    )
    fresh(TMPDIR=str(scratch))
    require(is_the_plain_mean(), "a socket fits in the workers' temporary folder")

    write_method(
        "R", 'stopifnot(list(...)$town == "Orléans"); mean', keys='options.town = "Orléans"'
    )
    fresh(LC_ALL="C")
    require(is_the_plain_mean(), "an accent is itself in R's C locale")
    body = "mean * sum(unlist(parallel::mclapply(1:2, function(k) runif(1), mc.cores = 2)))"
    write_method("R", body, 'RNGkind("L\'Ecuyer-CMRG")')
    fresh()
    require("agrees" in call("verify o"), "the script's kind of generator stands")
    write_method("R", 'system("sleep 986", timeout = 900)', keys="timeout = 0.5")
    call("s.toml --out o --set trials=1")
    running = subprocess.run(["ps", "-eo", "args"], capture_output=True, text=True).stdout
    require("sleep 986" not in running.splitlines(), "a child in its own group ends with a timeout")


def check_released_study() -> None:
    shutil.copytree(ROOT / "experiments/tests/scripts-and-data", ".", dirs_exist_ok=True)
    shutil.copytree(ROOT / "examples/weeks", "weeks")
    call("verify shard-1")
    before = rows("shard-1").mse["mine"]
    printed = call("study.toml --shard 1/2 --out shard-1")
    is_kept = "has changed for sample-mean;" in printed and before.equals(
        rows("shard-1").mse["mine"]
    )
    require(is_kept, "a released study resumes, and its script is not run again")


def main(out: Path) -> None:
    os.chdir(out)
    for language in METHOD:
        check_files(language)
        check_seeds(language)
        check_failures(language)
    check_untracked()
    check_labelled_answers()
    check_python_models()
    check_environments()
    check_released_study()


if __name__ == "__main__":
    run(main)
