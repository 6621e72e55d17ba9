"""The top nodes from noisy comparisons."""

import json
from typing import Any, Callable, Hashable, Iterable, Mapping, Optional, Sequence, Union

import numpy as np

from . import _core
from ._calls import Path, is_frame, is_path, items_of, run, text_of
from ._numbers import real_array
from ._tables import csv_text
from .answers import Ranking
from .errors import UsageError

Judge = Callable[[Any, Any], Any]


def _table_text(table: Any, header: Sequence[str], originals: dict[str, Any]) -> str:
    if is_frame(table):
        return csv_text(table.columns, table.itertuples(index=False, name=None), originals)
    rows = [items_of(row, "a row") for row in items_of(table, "the table")]
    for row in rows:
        if len(row) != len(header):
            raise UsageError(f"each row must be ({', '.join(header)}), not {tuple(row)!r}")
    return csv_text(header, rows, originals)


def _asking(judge: Judge, originals: dict[str, Any]) -> Callable[[bytes], str]:
    """Speaks the ask command's protocol for a function."""

    def ask(line: bytes) -> str:
        a, b = json.loads(line)
        winner = judge(originals.get(a, a), originals.get(b, b))
        if isinstance(winner, Mapping):
            if "winner" not in winner:
                raise UsageError('the judge\'s dictionary has no "winner"')
            winner = winner["winner"]
        if isinstance(winner, (bool, np.bool_)):
            winner = a if winner else b
        return json.dumps({"winner": None if winner is None else text_of(winner)})

    return ask


def rank(results: Any = None, *, top: int, next: Optional[int] = None,
         ask: Union[Judge, str, None] = None, nodes: Union[Iterable[Hashable], Path, None] = None,
         budget: Optional[float] = None, log: Optional[Path] = None,
         timeout: Optional[float] = None, columns: Union[str, Sequence[str], None] = None,
         where: Union[str, Iterable[str], None] = None, draws: Optional[str] = None,
         winner: Optional[str] = None, weight: Optional[str] = None, tallies: bool = False,
         policy: Optional[str] = None, prior: Optional[float] = None, centre: Optional[str] = None,
         samples: Optional[float] = None, report: Optional[Path] = None,
         encoding: Optional[str] = None,
         time: Optional[float] = None, memory: Union[int, str, None] = None,
         threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
         ) -> Ranking:
    """Finds the `top` best nodes, how sure that is, and which pairs to compare next.

    results: (winner, loser) pairs, or a pandas frame or a file with those columns. `columns` names
        others: the winner's and the loser's, or two sides' and their scores'.
    winner, weight: columns that say which side won, and how many times a row happened.
    tallies: whether the scores are numbers of wins.
    centre: of each pair's prior: "even", or "fitted" to all the results. The default is "fitted"
        wherever some pair has not met, as with `ask`, unless a `prior` is given.
    ask: in place of results, a function of two of the `nodes` that returns the winner, or as a
        bool whether the first wins, or None for a draw. It is called up to `budget` times, with
        the two in random order, on the caller's thread.
        A string is a command, as for `reckon rank --ask`.
    log: a file that keeps its answers, so that a rerun resumes from them.

    `reckon rank --help` explains the other keywords.
    """
    options = dict(locals())
    del options["results"]
    supplied = _core.Supplied()
    originals: dict[str, Any] = {}
    if nodes is not None and not is_path(nodes):
        originals = {text_of(node): node for node in items_of(nodes, "the nodes")}
        if len(originals) < 2 or "" in originals:
            raise UsageError("the list needs two nodes or more, each with a name")
        supplied.nodes, options["nodes"] = list(originals), "the nodes"
    if callable(results) and ask is None:
        ask, results = results, None
    options["RESULTS"] = results
    if results is not None and not is_path(results):
        supplied.set_file("the results", _table_text(results, ["winner", "loser"], originals))
        options["RESULTS"] = "the results"
    if callable(ask):
        options["ask"] = "the judge"
        return Ranking(run("rank", options, supplied, _asking(ask, originals)), originals)
    if not isinstance(ask, (str, type(None))):
        raise UsageError(f"the judge must be a function, not {type(ask).__name__}")
    return Ranking(run("rank", options, supplied), originals)


def _triples(truth: Any) -> Any:
    if isinstance(truth, Mapping):
        return [(*items_of(pair, "a pair"), p) for pair, p in truth.items()]
    if not isinstance(truth, np.ndarray):
        return truth
    beats = real_array(truth, "the truth")
    if beats.ndim != 2 or beats.shape[0] != beats.shape[1]:
        raise UsageError("an array of the truth must be square")
    return [(a, b, beats[a, b]) for b in range(len(beats)) for a in range(b)]


def simulate(truth: Any, *, top: int, budget: float, trials: Optional[float] = None,
             policy: Optional[str] = None, prior: Optional[float] = None,
             centre: Optional[str] = None, report: Optional[Path] = None,
             encoding: Optional[str] = None,
             time: Optional[float] = None, memory: Union[int, str, None] = None,
             threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
             ) -> Ranking:
    """Finds how often a policy picks the true top set within a budget of comparisons.

    truth: the probability p that a beats b, as (a, b, p) triples, a dictionary from pairs, or a
        frame or a file with those columns; or a square NumPy array, read where a < b.
    """
    options = dict(locals())
    options["simulate"] = options.pop("truth")
    supplied = _core.Supplied()
    originals: dict[str, Any] = {}
    if not is_path(truth):
        supplied.set_file("the truth", _table_text(_triples(truth), ["a", "b", "p"], originals))
        options["simulate"] = "the truth"
    return Ranking(run("rank", options, supplied), originals)
