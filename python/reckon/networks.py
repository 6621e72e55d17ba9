"""Networks, from files and from other packages' graphs."""

from typing import Any, Iterable, Mapping, Optional

import numpy as np

from . import _core
from ._calls import Path, Words, is_frame, is_path, items_of, keywords_of, text_of, warn
from ._tables import csv_text
from .errors import UsageError


class Network:
    """A simple undirected graph, from `read_network`. Walks can share it without a copy."""

    def __init__(self, handle: _core.Network, label: str, missing: Any = None) -> None:
        self._handle, self._label, self._missing = handle, label, missing

    @property
    def nodes(self) -> int:
        """Their number."""
        return self._handle.sizes()[0]

    @property
    def edges(self) -> int:
        """Their number."""
        return self._handle.sizes()[1]

    def __repr__(self) -> str:
        return f"<reckon.Network: {self.nodes} nodes, {self.edges} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        names, ends, attributes = self._handle.parts()
        return _rebuild, (self._label, names, np.array(ends), attributes, self._missing)


def _rebuild(label: str, names: list[str], ends: Any, attributes: dict[str, list[str]],
             missing: Any) -> Network:
    handle, _ = _core.network_of(names, ends, attributes, False, False)
    return read_network(Network(handle, label), missing=missing)


def _network(nodes: Iterable[Any], ends: Iterable[int], attributes: Mapping[Any, Iterable[Any]],
             is_directed: bool = False, is_weighted: bool = False) -> Network:
    texts = {text_of(name): list(map(text_of, values)) for name, values in attributes.items()}
    handle, messages = _core.network_of(list(map(text_of, nodes)), np.fromiter(ends, np.intc),
                                        texts, is_directed, is_weighted)
    warn(messages)
    return Network(handle, "the graph")


def _from_networkx(graph: Any) -> Network:
    index_of = {node: i for i, node in enumerate(graph)}
    data = [values for _, values in graph.nodes(data=True)]
    names = dict.fromkeys(name for values in data for name in values)
    is_weighted = any("weight" in values for _, _, values in graph.edges(data=True))
    return _network(graph, (index_of[node] for edge in graph.edges() for node in edge),
                    {name: [values.get(name) for values in data] for name in names},
                    graph.is_directed(), is_weighted)


def _from_igraph(graph: Any) -> Network:
    attributes = {name: graph.vs[name] for name in graph.vs.attributes()}
    return _network(attributes.pop("name", range(graph.vcount())),
                    (node for edge in graph.get_edgelist() for node in edge), attributes,
                    graph.is_directed(), graph.is_weighted())


def _from_edges(edges: Any) -> Network:
    index_of: dict[str, int] = {}
    ends = []
    for edge in items_of(edges, "the network"):
        names = [text_of(node) for node in items_of(edge, "an edge")]
        if len(names) != 2 or not all(names):
            raise UsageError(f"an edge must be two nodes, not {edge!r}")
        ends += [index_of.setdefault(name, len(index_of)) for name in names]
    return _network(index_of, ends, {})


def _is_edge_data(value: Any) -> bool:
    """A weight, a label or attributes. A tuple's neighbours by name would have tuples for keys."""
    if isinstance(value, Mapping):
        return not any(isinstance(key, tuple) for key in value)
    return isinstance(value, str) or not isinstance(value, Iterable)


def _is_neighbors(graph: Any) -> bool:
    """Unlike a dictionary from edges to their data, such as a networkx graph's `edges`."""
    return isinstance(graph, Mapping) and not all(
        isinstance(key, tuple) and _is_edge_data(value) for key, value in graph.items())


def _arcs(neighbors: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    return [(node, other) for node, others in neighbors.items()
            for other in items_of(others, f"the neighbours of {node!r}")]


def _from_neighbors(neighbors: Mapping[Any, Any]) -> Network:
    arcs = dict.fromkeys((text_of(a), text_of(b)) for a, b in _arcs(neighbors))
    names = dict.fromkeys([*map(text_of, neighbors), *(b for _, b in arcs)])
    index_of = {name: i for i, name in enumerate(names)}
    edges = [(a, b) for a, b in arcs if a <= b or (b, a) not in arcs]
    return _network(index_of, (index_of[name] for edge in edges for name in edge), {})


def network_of(graph: Any) -> Network:
    if isinstance(graph, Network):
        return graph
    if _is_neighbors(graph):
        return _from_neighbors(graph)
    if hasattr(graph, "get_edgelist"):
        return _from_igraph(graph)
    return _from_networkx(graph) if hasattr(graph, "is_multigraph") else _from_edges(graph)


def _frame_text(frame: Any, options: dict[str, Any]) -> str:
    """Names the ends in `options`, so that the header cannot be taken for an edge."""
    labels = [text_of(label) for label in frame.columns]
    header = [label if label and "," not in label and not label.isdecimal() else f"column {i + 1}"
              for i, label in enumerate(labels)]
    given = options["columns"]
    if given is None and {"source", "target"} <= {label.lower() for label in labels}:
        given = "source", "target"
    elif given is None and len(labels) != 2:
        raise UsageError("the frame has no columns source and target: name two in `columns`")
    names = given.split(",") if isinstance(given, str) else map(text_of, given or labels)
    headings = {str(i + 1): name for i, name in enumerate(header)} | dict(zip(labels, header))
    options["columns"] = [headings.get(name, name) for name in names]
    return csv_text(header, frame.itertuples(index=False, name=None), {})


def supply_network(graph: Any, supplied: _core.Supplied, options: dict[str, Any]) -> str:
    """Returns its name, for messages. As text, a table gets the checks that a file does."""
    if is_frame(graph):
        supplied.set_file("the edges", _frame_text(graph, options))
        return "the edges"
    if options["two_mode"] and _is_neighbors(graph):
        graph = _arcs(graph)
    if options["two_mode"] and isinstance(graph, (list, tuple, set, np.ndarray)):
        rows = [items_of(edge, "an edge") for edge in graph]
        supplied.set_file("the edges", csv_text(["source", "target"], rows, {}))
        return "the edges"
    network = network_of(graph)
    supplied.set_network(network._handle)
    return network._label


def read_network(source: Any, *, attributes: Optional[Path] = None,
                 format: Optional[str] = None, columns: Optional[Words] = None,
                 two_mode: bool = False, missing: Optional[Words] = None,
                 encoding: Optional[str] = None) -> Network:
    """Reads or copies a network once, for many walks.

    `source` is a path, a networkx or igraph graph, a list or frame of edges, or a dictionary of
    each node's neighbours. A graph keeps its nodes' names and attributes; `attributes` is a table
    of more. The keywords are those of `walk`.
    """
    options = dict(locals())
    del options["source"]
    supplied = _core.Supplied()
    options["NETWORK"] = source if is_path(source) else supply_network(source, supplied, options)
    keywords = keywords_of(options)
    handle, messages = _core.read_network(keywords, supplied)
    warn(messages)
    given = keywords.get("--missing")
    kept = given[0] if given else getattr(source, "_missing", None)
    return Network(handle, keywords["NETWORK"][0].decode(errors="replace"), kept)
