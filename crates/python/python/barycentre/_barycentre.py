"""A fitted barycentre."""

import json
import pathlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _figures, _native
from ._graph import Graph
from ._keywords import Path, whole
from ._messages import call, warn
from ._pickling import Versioned
from ._text import facts, first_few


@dataclass(frozen=True, eq=False, repr=False)
class Barycentre(Versioned):
    """The graph that summarises a sample, from `fit` or `load`.

    Attributes
    ----------
    nodes : tuple
        The nodes' names as they came in, or positions where nodes do not correspond.
    labels : ndarray of shape (nodes,)
        Each node's block, from 0.
    block_weights : ndarray of shape (blocks, blocks)
        The weight between two blocks. If pairs have weights of their own, their mean between them.
    factors : ndarray of shape (nodes,), or None
        For ``"degree-corrected"``: two nodes are joined by their blocks' weight times both factors.
    mean_eigenvalues : ndarray of shape (blocks,)
        The sample's lowest eigenvalues of the normalized Laplacian, averaged.
    estimator : str
        The estimator that gave it, which is never ``"auto"``.
    spectral_error : float or None
        The distance of its own eigenvalues from `mean_eigenvalues`.
    estimated_error : float or None
        Its squared distance from the population's mean graph, over that graph's squared norm.
        If `error_unknown_because` gives a reason, this holds only under a model.
    warnings : tuple of str
        What the fit warned of.
    advice : str or None
        An estimator with a clearly lower estimated error.
    prepared : tuple of str
        What each step of preparation changed.
    notes : tuple of str
        What was read and as what, and remarks that call for no action.
    graphs : list of dict
        The rows of the command's ``graphs.csv``, ready for `pandas.DataFrame`.
    graph_labels : list of ndarray, or None
        Where nodes do not correspond, the blocks of each graph's own nodes; None for a graph that
        was left out.
    chances : ndarray of shape (nodes,), or None
        Each node's chance of belonging to its block in `labels`, where nodes correspond.
    graph_chances : list of ndarray, or None
        Where they do not, the chances of the blocks in `graph_labels`.
    doubt : str or None
        How many nodes are expected to be misplaced, and what their chances assume.

    Only `fit` gives the last eight, and a saved file does not keep them.

    Examples
    --------
    >>> result = barycentre.fit(nx.barbell_graph(5, 0), blocks=2)
    >>> result.block_weights.shape, np.bincount(result.labels)
    ((2, 2), array([5, 5]))
    >>> bool(result.spectral_error < 1e-8)
    True
    """

    nodes: tuple[Hashable, ...]
    labels: NDArray[np.int64]
    block_weights: NDArray[np.float64]
    factors: NDArray[np.float64] | None
    mean_eigenvalues: NDArray[np.float64]
    estimator: str
    spectral_error: float | None
    estimated_error: float | None
    warnings: tuple[str, ...]
    advice: str | None
    prepared: tuple[str, ...]
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    graphs: list[dict[str, Any]]
    graph_labels: list[NDArray[np.int64] | None] | None
    chances: NDArray[np.float64] | None = field(default=None, kw_only=True)
    graph_chances: list[NDArray[np.float64] | None] | None = field(default=None, kw_only=True)
    doubt: str | None = field(default=None, kw_only=True)
    _stored: _native.Stored

    @property
    def parts(self) -> dict[str, float]:
        """What ``"shrunk-mean"`` or ``"projected"`` mixed, with each part's share."""
        return dict(json.loads(self._stored.summary())["parts"])

    @property
    def error_unknown_because(self) -> str | None:
        """Why the sample cannot show the fit's error, if it cannot, as one graph never can."""
        reason: str | None = json.loads(self._stored.summary())["error_unknown_because"]
        return reason

    @property
    def held_out_gain(self) -> float | None:
        """The share of the squared error of zeros that a like fit saved on held-out data."""
        gain: float | None = json.loads(self._stored.summary())["held_out_gain"]
        return gain

    @property
    def community_eigenvalues(self) -> NDArray[np.float64] | None:
        """What the fit aimed at in the place of `mean_eigenvalues`, if some belong to strays."""
        values = json.loads(self._stored.summary())["community_eigenvalues"]
        return None if values is None else np.array(values)

    @property
    def community_spectral_error(self) -> float | None:
        """The distance of its own such eigenvalues from `community_eigenvalues`."""
        error: float | None = json.loads(self._stored.summary())["community_spectral_error"]
        return error

    @property
    def eigenvalue_intervals(self) -> NDArray[np.float64] | None:
        """The ends of Student's 95% intervals for `mean_eigenvalues`, of shape (blocks, 2).

        None unless `fit` had several independent graphs.
        """
        return self._intervals("eigenvalues", slice(0, 3, 2))

    @property
    def block_means(self) -> NDArray[np.float64] | None:
        """The sample's own mean weight between two blocks, if it has intervals."""
        return self._intervals("block_means", 1)

    @property
    def block_mean_intervals(self) -> NDArray[np.float64] | None:
        """The ends of Student's 95% intervals for `block_means`, of shape (blocks, blocks, 2)."""
        return self._intervals("block_means", slice(0, 3, 2))

    def _intervals(self, key: str, part: int | slice) -> NDArray[np.float64] | None:
        intervals = json.loads(self._stored.summary())["intervals"]
        return np.array(intervals[key])[..., part] if intervals else None

    def to_numpy(self) -> NDArray[np.float64]:
        """The adjacency matrix, in the order of `nodes`."""
        return self._matrix_among(list(range(len(self.nodes))))

    def to_scipy(self) -> Any:
        """The adjacency matrix as a `scipy.sparse.csr_array`, in the order of `nodes`."""
        return self._graph().to_scipy()

    def to_networkx(self) -> Any:
        """A `networkx.Graph`, with the edge attribute ``weight`` and the node attribute ``block``.

        Examples
        --------
        >>> result = barycentre.fit(nx.florentine_families_graph(), blocks=1)
        >>> result.to_networkx().nodes["Medici"]
        {'block': 0}
        """
        graph = self._graph().to_networkx()
        for node, block in zip(self.nodes, self.labels.tolist()):
            graph.nodes[node]["block"] = block
        return graph

    def sample(self, count: int = 1, *, seed: int) -> list[Graph]:
        """Draw random graphs whose mean is the barycentre.

        Parameters
        ----------
        count : int
            How many.
        seed : int
            The same seed gives the same graphs, here and in ``barycentre sample``.

        Returns
        -------
        list of Graph

        Examples
        --------
        >>> graphs = [nx.planted_partition_graph(2, 30, 0.6, 0.1, seed=seed) for seed in range(5)]
        >>> drawn = barycentre.fit(graphs, estimator="calibrated").sample(3, seed=1)
        >>> [graph.to_numpy().shape for graph in drawn]
        [(60, 60), (60, 60), (60, 60)]
        """
        drawn, warnings = call(self._stored.draw, whole("count", count), whole("seed", seed))
        warn(warnings)
        return [
            Graph(f"graph_{k}", self.nodes, None, {}, edges) for k, edges in enumerate(drawn, 1)
        ]

    def plot(self, ax: Any = None) -> Any:
        """Draw the adjacency matrix, with the nodes sorted by block.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        title = f"Barycentre: {self.estimator}"
        return _figures.adjacency(ax, self._matrix_among, self.nodes, self.labels, title)

    def save(self, path: Path) -> None:
        """Write the command's ``barycentre.json``, or the graph in another format.

        Parameters
        ----------
        path : str or path
            A ``.json`` file or an existing folder, for `load` and the command. Otherwise a
            ``.mtx``, ``.graphml``, ``.csv`` or ``.npy`` file.

        Examples
        --------
        >>> barycentre.fit(nx.barbell_graph(5, 0), blocks=2).save("barycentre.json")
        >>> barycentre.load("barycentre.json").nodes[:3]
        ('0', '1', '2')
        """
        file = pathlib.Path(path)
        if file.is_dir():
            file /= "barycentre.json"
        if file.suffix.lower() == ".json":
            file.write_bytes(self._stored.to_json().encode())
        else:
            call(self._stored.export, file)

    def __repr__(self) -> str:
        def number(value: float | None) -> str | None:
            return None if value is None else f"{value:.2g}"

        error = number(self.estimated_error)
        if reason := self.error_unknown_because:
            error = f"cannot be known, as {reason}; {error} under a model"
        communities = self.community_eigenvalues
        spectral_error = number(self.spectral_error)
        if communities is not None:
            without = number(self.community_spectral_error)
            spectral_error = f"{without} without strays, and {spectral_error} with them"
        rows = {
            "estimator": self.estimator,
            "block sizes": first_few(np.bincount(self.labels)),
            "doubt": self.doubt,
            "mean eigenvalues": first_few(f"{value:.4f}" for value in self.mean_eigenvalues),
            "without strays": None
            if communities is None
            else first_few(f"{value:.4f}" for value in communities),
            "spectral error": spectral_error,
            "estimated error": error,
            "mixture": first_few(f"{part} ({share:.2g})" for part, share in self.parts.items())
            or None,
            "better": self.advice,
            "warnings": len(self.warnings) or None,
        }
        return facts(f"Barycentre of {len(self.nodes)} nodes", rows)

    def _graph(self) -> Graph:
        return Graph("barycentre", self.nodes, None, {}, call(self._stored.edges))

    def _matrix_among(self, nodes: list[int]) -> NDArray[np.float64]:
        return call(self._stored.matrix, nodes).reshape(len(nodes), len(nodes))

    def _state(self) -> dict[str, Any]:
        return vars(self) | {"_stored": self._stored.to_json()}

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore(state | {"_stored": call(_native.Stored.from_json, state["_stored"])})


def barycentre_of(
    stored: _native.Stored, names: Mapping[str, Hashable] | None, **of_fit: Any
) -> Barycentre:
    """Without `names`, the ids are positions."""
    summary = json.loads(stored.summary())
    ids = summary.pop("nodes")
    # The other keys are read by the properties.
    summary = {own.name: summary[own.name] for own in fields(Barycentre) if own.name in summary}
    for key in "labels", "block_weights", "factors", "mean_eigenvalues":
        if summary[key] is not None:
            # A change would not reach the stored graph, which every method uses.
            summary[key] = np.array(summary[key])
            summary[key].flags.writeable = False
    summary["warnings"] = tuple(summary["warnings"])
    summary |= {"advice": None, "prepared": (), "graphs": [], "graph_labels": None} | of_fit
    nodes = map(int, ids) if names is None else (names.get(text, text) for text in ids)
    return Barycentre(nodes=tuple(nodes), _stored=stored, **summary)


def load(path: Path) -> Barycentre:
    """Read what `Barycentre.save` or the command ``barycentre fit`` wrote.

    Parameters
    ----------
    path : str or path
        A ``barycentre.json``, or its folder.

    Returns
    -------
    Barycentre
        Its nodes' names are text, as in the file.
    """
    return barycentre_of(call(_native.Stored.load, path), {})
