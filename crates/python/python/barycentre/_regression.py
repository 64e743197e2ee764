"""A test of an effect, with covariates."""

import json
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._barycentre import Barycentre, barycentre_of
from ._classes import _table, table_of
from ._inputs import gather
from ._keywords import Align, Count, Options
from ._messages import call
from ._parts import is_instance
from ._pickling import Versioned
from ._reports import _for_all, _of_sample
from ._text import facts, first_few


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Versioned):
    """Whether graphs vary with an effect, where, and how much, from `regress`.

    Attributes
    ----------
    p_value : float
        For the hypothesis that the effect shows nowhere.
    conclusion : str
        The same, in a sentence.
    terms : list of str
        How the effect and each covariate were treated.
    contrasts : list of dict
        For the slope, or each two classes: each view's p-value, and the test of spread.
    findings : list of dict
        The rows of the command's ``findings.csv``, ready for `pandas.DataFrame`. ``of`` is a tuple
        of nodes or blocks, or of an eigenvalue's number from 1.
    scores : ndarray of shape (graphs, contrasts)
        How far each graph lies along the effect; NaN where it has no part.
    barycentres : dict
        For each class, or for a low and a high value, with the covariates at their means.
    warnings, prepared, notes, graphs
        As in `Barycentre`.
    """

    p_value: float
    conclusion: str
    terms: list[str]
    contrasts: list[dict[str, Any]]
    findings: list[dict[str, Any]]
    scores: NDArray[np.float64]
    barycentres: dict[Hashable, Barycentre]
    warnings: tuple[str, ...]
    prepared: tuple[str, ...]
    notes: tuple[str, ...]
    graphs: list[dict[str, Any]]

    def __repr__(self) -> str:
        views = (view for contrast in self.contrasts for view in contrast["views"])
        shown = {
            view["view"]: 1 for view in views if view["p_value"] <= 0.05 and not view["in_doubt"]
        }
        rows = {
            "effect": self.terms[0],
            "covariates": first_few(self.terms[1:]) or None,
            "shows in": first_few(shown) or None,
            "warnings": len(self.warnings) or None,
        }
        return facts(self.conclusion, rows)


@dataclass
class GivenTerms:
    file: str | None
    table: tuple[list[str], list[list[str]]]
    effect: str
    covariates: list[str]
    categorical: list[str]
    together: str | None
    graph_column: str | None


def regress(
    graphs: Any,
    table: Any,
    *,
    effect: str,
    covariates: str | Sequence[str] = (),
    categorical: str | Sequence[str] = (),
    together: str | None = None,
    graph_column: str | None = None,
    permutations: int = 4999,
    seed: int = 0,
    lowest: int | None = None,
    blocks: Count = "auto",
    align: Align = "names",
    refine: bool = True,
    drop_odd: bool = False,
    **options: Unpack[Options],
) -> Regression:
    """Test whether graphs vary with an effect, given covariates, and find where.

    Parameters
    ----------
    graphs
        Anything that `read` takes.
    table : DataFrame, dict of columns, or path
        A row for each graph, joined to them as `compare` joins its classes.
    effect : str
        The column to test: numbers, or classes of which each two are compared.
    covariates : list of str
        The columns to hold fixed.
    categorical : list of str
        Those that are classes though they hold numbers. A frame's categorical columns always are.
    together : str, optional
        The column that says which graphs are not independent, such as a subject or a site.
    graph_column, permutations, seed, lowest, blocks, align, refine, drop_odd, **options
        As in `compare`.

    Returns
    -------
    Regression

    Examples
    --------
    >>> ages = np.linspace(20, 60, 16)
    >>> across = 0.4 + (ages - 20) / 200
    >>> graphs = [nx.planted_partition_graph(2, 20, 0.9, across[t], t) for t in range(16)]
    >>> found = barycentre.regress(graphs, {"age": ages, "sex": list("fm" * 8)}, effect="age")
    >>> found.p_value < 0.01, len(found.barycentres)
    (True, 2)
    """
    source = gather(graphs, options)
    held, coded = ([of] if isinstance(of, str) else list(of) for of in (covariates, categorical))
    given = GivenTerms(None, ([], []), effect, held, coded, together, graph_column)
    named = [
        effect,
        *held,
        *coded,
        *(name for name in (together, graph_column) if name is not None),
    ]
    if not all(isinstance(name, str) for name in named):
        raise ValueError("`effect`, `covariates` and the like must be the names of columns")
    values: dict[str, Hashable] = {}
    if isinstance(table, str | os.PathLike):
        given.file = os.fspath(table)
    elif is_instance(table, "pandas", "DataFrame"):
        given.table = table_of(table, values)
        coded += [name for name in (effect, *held) if name in table.select_dtypes("category")]
    elif isinstance(table, Mapping) and len({len(column) for column in table.values()}) == 1:
        rows = ((place, *row) for place, row in enumerate(zip(*table.values())))
        given.table = _table(["", *table], rows, values)
    else:
        raise ValueError("`table` must be a data frame, a path, or a dict of equally long columns")
    settings = source.settings(
        permutations=permutations,
        seed=seed,
        lowest=lowest,
        blocks=blocks,
        align=align,
        refine=refine,
        drop_odd=drop_odd,
    )
    text, stored = call(_native.regress, source, settings, given)
    report = json.loads(text)
    names = source.names() if report["has_ids"] else None
    barycentres = [barycentre_of(own, names) for own in stored]
    for found in report["own"]["findings"]:
        is_of_nodes = found["view"] in ("strengths", "shares", "edges")
        found["of"] = tuple(barycentres[0].nodes[k] if is_of_nodes else k for k in found["of"])
    return Regression(
        **report["own"],
        **_of_sample(report),
        scores=np.array([_for_all(report, own, None) for own in report["scores"]], float).T,
        barycentres={values.get(key, key): own for key, own in zip(report["levels"], barycentres)},
    )
