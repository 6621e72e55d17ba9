"""Networks, from files and from other packages' graphs."""

from typing import Any, Iterable, Mapping, Optional

import numpy as np

from . import _core
from ._calls import Path, Words, is_frame, is_path, items_of, keywords_of, text_of, warn
from ._tables import csv_text
from .errors import UsageError


class Network:
    """A simple undirected graph, from `read_network`. Walks can share it without a copy."""

    def __init__(self, handle: _core.Network, label: str) -> None:
        self._handle, self._label = handle, label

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


def network_of(graph: Any) -> Network:
    if isinstance(graph, Network):
        return graph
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
    if options["two_mode"] and isinstance(graph, (list, tuple, set, np.ndarray)):
        rows = [items_of(edge, "an edge") for edge in graph]
        supplied.set_file("the edges", csv_text(["source", "target"], rows, {}))
        return "the edges"
    network = network_of(graph)
    supplied.set_network(network._handle)
    return network._label


def read_network(source: Any, *, attributes: Optional[Path] = None,
                 format: Optional[str] = None, columns: Optional[Words] = None,
                 two_mode: bool = False, missing: Optional[Words] = None) -> Network:
    """Reads or copies a network once, for many walks.

    `source` is a path, a networkx or igraph graph, or a list or frame of edges. A graph keeps its
    nodes' names and attributes; `attributes` is a table of more. The keywords are those of `walk`.
    """
    options = dict(locals())
    del options["source"]
    supplied = _core.Supplied()
    options["NETWORK"] = source if is_path(source) else supply_network(source, supplied, options)
    keywords = keywords_of(options)
    handle, messages = _core.read_network(keywords, supplied)
    warn(messages)
    return Network(handle, keywords["NETWORK"][0].decode(errors="replace"))
