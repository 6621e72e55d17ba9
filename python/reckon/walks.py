"""Random walks on a network that is stored, or that is crawled."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Hashable, Iterable, Optional, Union

from . import _core
from ._calls import Path, Words, is_missing, is_path, items_of, run, text_of
from .answers import WalkAnswer
from .errors import UsageError
from .networks import supply_network

Features = Union[str, Iterable[str]]
Starts = Union[Hashable, Iterable[Hashable]]


def _nodes_of(start: Any) -> list[Any]:
    """A tuple or a frozenset may be a node itself."""
    if isinstance(start, Iterable) and not isinstance(start, (str, bytes, tuple, frozenset)):
        return list(start)
    return [] if start is None else [start]


def _walk(options: dict[str, Any], supplied: _core.Supplied,
          ask: Optional[Callable[[bytes], Any]] = None) -> WalkAnswer:
    features = options.pop("features")
    if features is not None:
        if options["feature"] is not None:
            raise UsageError("give features or feature, not both")
        options["feature"] = features
    options["start"] = [text_of(node) for node in _nodes_of(options["start"])]
    return WalkAnswer(run("walk", options, supplied, ask))


def walk(network: Any, *, start: Optional[Starts] = None, attributes: Optional[Path] = None,
         format: Optional[str] = None, columns: Optional[Words] = None, two_mode: bool = False,
         missing: Optional[Words] = None, encoding: Optional[str] = None,
         budget: Optional[float] = None,
         features: Optional[Features] = None, feature: Optional[Features] = None,
         method: Optional[str] = None, target: Optional[str] = None, among: Optional[str] = None,
         rao_blackwell: Union[float, str, None] = None, cost: Optional[float] = None,
         steps: Optional[float] = None, precision: Optional[float] = None,
         min_steps: Optional[float] = None, confidence: Optional[float] = None,
         batching: Optional[str] = None, chains: Optional[int] = None,
         burn_in: Optional[float] = None, trace: Optional[Path] = None,
         report: Optional[Path] = None,
         time: Optional[float] = None, memory: Union[int, str, None] = None,
         threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
         ) -> WalkAnswer:
    """Estimates a network's means from random walks, with errors and intervals.

    network: a path, a networkx or igraph graph, a list or frame of edges, a dictionary of each
        node's neighbours, or a Network.
    features: "degree" (the default), "clustering", "degree=K", "degree>K", "degree-distribution",
        "attr:NAME" for a mean or "attr:NAME=VALUE" for a share.
    among: "attr:NAME=VALUE", "degree=K" or "degree>K", for the means over such nodes only.
    start: a node, or a list of nodes.
    columns, two_mode: a table's two columns of ends, and whether their names are kept apart.
    missing: the words that stand for a missing attribute, in place of NA, NaN and null.
    steps, budget, precision, time: the first to be met ends the run. With none, the precision is
        0.05.

    `reckon walk --help` explains the other keywords.
    """
    options = dict(locals())
    supplied = _core.Supplied()
    options["NETWORK"] = options.pop("network")
    if not is_path(network):
        options["NETWORK"] = supply_network(network, supplied, options)
    return _walk(options, supplied)


class _Crawler:
    """Speaks the crawl command's protocol for a function."""

    def __init__(self, function: Callable[[Any], Any], starts: list[Any]) -> None:
        self._function = function
        self._nodes = {text_of(start): start for start in starts}
        self._numbered = all(isinstance(start, int) for start in starts)

    def _name(self, node: Hashable) -> str:
        name = text_of(node)
        self._nodes.setdefault(name, node)
        return name

    def __call__(self, line: bytes) -> str:
        name = os.fsdecode(line)
        # A node that only the cache has named is taken to be of the start's kind.
        is_number = self._numbered and name.lstrip("-").isdecimal()
        answer = self._function(self._nodes.get(name, int(name) if is_number else name))
        if not isinstance(answer, dict):
            answer = {"neighbors": answer}
        keys = ["neighbors"] if "neighbors" in answer else ["in", "out"]
        reply: dict[str, Any] = {}
        if answer.get("retry_after") is not None:
            reply["retry_after"] = text_of(answer["retry_after"])
        if answer.get("unavailable") not in (None, False):
            return json.dumps({**reply, "unavailable": text_of(answer["unavailable"])})
        if not all(key in answer for key in keys):
            if reply:
                return json.dumps(reply)
            raise UsageError(f'the crawler\'s dictionary for {name!r} has no "neighbors", nor both '
                             '"in" and "out"')
        for key in keys:
            reply[key] = list(map(self._name, items_of(answer[key], f"the neighbours of {name!r}")))
        reply["attributes"] = {text_of(key): text_of(value)
                               for key, value in dict(answer.get("attributes") or {}).items()
                               if not is_missing(value)}
        return json.dumps(reply)


def crawl(crawler: Union[Callable[[Any], Any], str], start: Starts, *,
          queries: Optional[float] = None, cache: Optional[Path] = None,
          timeout: Optional[float] = None, concurrent: Optional[int] = None,
          missing: Optional[Words] = None, budget: Optional[float] = None,
          features: Optional[Features] = None, feature: Optional[Features] = None,
          method: Optional[str] = None, target: Optional[str] = None, among: Optional[str] = None,
          rao_blackwell: Union[float, str, None] = None, cost: Optional[float] = None,
          steps: Optional[float] = None, precision: Optional[float] = None,
          min_steps: Optional[float] = None, confidence: Optional[float] = None,
          batching: Optional[str] = None, chains: Optional[int] = None,
          burn_in: Optional[float] = None, trace: Optional[Path] = None,
          report: Optional[Path] = None,
          time: Optional[float] = None, memory: Union[int, str, None] = None,
          threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
          ) -> WalkAnswer:
    """As `walk`, on a network that is seen one node at a time.

    crawler: a function from a node to its neighbours, or to a dictionary. That has "neighbors", or
        "in" and "out", and may have "attributes"; or it is {"unavailable": reason} for a private or
        deleted node, or {"retry_after": seconds} at a rate limit. The function answers once for
        each node, on the caller's thread, and what it raises ends the crawl. A string is a command,
        as for `reckon walk --crawl`.
    queries: the most nodes to ask for, with those that the cache answers.
    concurrent: how many questions may be open at once. Above 1, the function runs on other threads.
    cache: a file that keeps the answers, so that a rerun asks for none twice.
    """
    options = dict(locals())
    options["crawl"] = options.pop("crawler")
    if isinstance(crawler, str):
        return _walk(options, _core.Supplied())
    if not callable(crawler):
        raise UsageError(f"the crawler must be a function, not {type(crawler).__name__}")
    options["crawl"] = "the crawler"
    options["start"] = _nodes_of(start)
    ask = _Crawler(crawler, options["start"])
    if str(concurrent) in ("None", "1"):
        return _walk(options, _core.Supplied(), ask)
    pool = ThreadPoolExecutor(sys.maxsize)  # it adds a thread only if none is idle
    try:
        return _walk(options, _core.Supplied(), lambda line: pool.submit(ask, line))
    finally:
        pool.shutdown(wait=False)
