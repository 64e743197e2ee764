"""The results of comparing and of clustering."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _figures
from ._barycentre import Barycentre
from ._pickling import Versioned
from ._text import facts, first_few


@dataclass(frozen=True, eq=False, repr=False)
class _Grouped(Versioned):
    barycentres: dict[Hashable, Barycentre]
    variances: dict[Hashable, float]
    points: NDArray[np.float64]
    graphs: list[dict[str, Any]]
    prepared: tuple[str, ...]
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    warnings: tuple[str, ...]
    _members: dict[Hashable, list[int]]
    _shares: list[float]

    def plot(self, ax: Any = None) -> Any:
        """Draw each graph as a point, in the plane that best keeps their distances.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        noun = "Class" if isinstance(self, Comparison) else "Cluster"
        return _figures.plane(ax, self.points, self._shares, self._members, noun)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(_Grouped):
    """Whether and where classes of graphs differ, from `compare`.

    Attributes
    ----------
    p_value : float
        For the hypothesis that the classes do not differ.
    explained : float
        The share of the variance that lies between the classes.
    accuracy : float
        The share of left-out graphs that are nearest to their own class.
    chance : float
        The accuracy of always naming the largest class.
    nearest : list
        Each graph's nearest class once it is left out; None for a graph that was not used.
    tests : list of dict
        For each feature, its ``kind`` (eigenvalue, block pair or degree), what it is ``of``, the
        classes' ``means``, and a ``p_value`` that allows for all the tests of its kind.
    barycentres : dict of Barycentre
        Each class's, on the blocks of the whole sample.
    variances : dict of float
        Each class's Fréchet variance.
    points : ndarray of shape (graphs, 2)
        What `plot` draws; not a number for a graph that was not used.
    graphs, prepared, notes, warnings
        As in `Barycentre`.
    """

    p_value: float
    explained: float
    accuracy: float
    chance: float
    nearest: list[Hashable | None]
    tests: list[dict[str, Any]]

    def __repr__(self) -> str:
        rows = {
            "classes": first_few(f"{name} ({len(of)})" for name, of in self._members.items()),
            "p-value": f"{self.p_value:.2g}",
            "between classes": f"{self.explained:.0%} of the variance",
            "accuracy": f"{self.accuracy:.3f} when left out; chance is {self.chance:.3f}",
            "warnings": len(self.warnings) or None,
        }
        return facts(f"Comparison of {len(self.graphs)} graphs", rows)


@dataclass(frozen=True, eq=False, repr=False)
class Clustering(_Grouped):
    """The kinds of graph in a sample, from `cluster`.

    Attributes
    ----------
    labels : ndarray of shape (graphs,)
        Each graph's cluster, from 0 by falling size; -1 for a graph that was left out.
    p_value : float or None
        If the number of clusters was chosen, for the hypothesis that there is one.
    barycentres, variances, points, graphs, prepared, notes, warnings
        As in `Comparison`, by cluster.
    """

    labels: NDArray[np.int64]
    p_value: float | None

    def __repr__(self) -> str:
        rows = {
            "cluster sizes": first_few(map(len, self._members.values())),
            "p-value of one": None if self.p_value is None else f"{self.p_value:.2g}",
            "warnings": len(self.warnings) or None,
        }
        return facts(f"Clustering of {len(self.graphs)} graphs", rows)
