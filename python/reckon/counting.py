"""Questions to a graphical model."""

import os
from typing import Any, Hashable, Iterable, Iterator, Mapping, Optional, Union

from numpy.typing import ArrayLike

from . import _core
from ._calls import (Path, Words, is_frame, is_missing, is_path, is_whole, keywords_of, run,
                     text_of, warn)
from ._numbers import table_factors
from ._tables import coded_columns
from .answers import Answer, Draws, answer_of
from .errors import UsageError
from .models import Model
from .networks import supply_network

Evidence = Union[Mapping[Any, Any], Path]
Likelihoods = Union[Mapping[Any, Union[ArrayLike, Mapping[Any, float]]], str, Iterable[str]]
Targets = Union[str, int, Iterable[Hashable]]


def _key(value: object) -> tuple[str, bool]:
    return text_of(value), is_whole(value)


def _supply_model(options: dict[str, Any], supplied: _core.Supplied) -> None:
    model = options.pop("model")
    counts_network = options["colors"] is not None or options["independent_sets"]
    if is_path(model):
        options["MODEL"] = model
    elif isinstance(model, Model) == bool(counts_network):
        raise UsageError("colors and independent_sets are for a network" if counts_network else
                         f"the model must be a Model or a path, not {type(model).__name__}")
    elif counts_network:
        options["MODEL"] = supply_network(model, supplied, options)
    else:
        supplied.set_model(model._handle)
        supplied.numbered = model._numbered
        options["MODEL"] = model._label


def _supply_evidence(options: dict[str, Any], supplied: _core.Supplied) -> None:
    observations = []
    for name in ("evidence", "observe"):
        if hasattr(options[name], "items"):
            observations += [(_key(variable), _key(state))
                             for variable, state in options.pop(name).items()
                             if not is_missing(state)]
    supplied.observations = observations
    evidence = options.pop("evidence", None)
    if evidence is not None and not is_path(evidence):
        raise UsageError("the evidence must be a dictionary from variables to states, or a path")
    is_list = isinstance(evidence, str) and "=" in evidence and not os.path.exists(evidence)
    options["observe" if is_list and not options.get("observe") else "EVIDENCE"] = evidence


def _likelihoods(given: Mapping[Any, Any]) -> Iterator[Any]:
    for variable, weights in given.items():
        states = []
        if hasattr(weights, "items"):  # a dictionary or a pandas series goes by its labels
            states = [_key(state) for state, _ in weights.items()]
            weights = [weight for _, weight in weights.items()]
        for table in table_factors(weights, "a likelihood"):
            yield _key(variable), table.reshape(-1).tolist(), states


def _call(command: str, options: dict[str, Any]) -> _core.Call:
    supplied = _core.Supplied()
    supplied.has_indices = bool(options.pop("indices"))
    _supply_model(options, supplied)
    _supply_evidence(options, supplied)
    if isinstance(options["likelihood"], Mapping):
        supplied.likelihoods = list(_likelihoods(options.pop("likelihood")))
    if is_whole(options["target"]):
        options["target"] = [options["target"]]
    if isinstance(options["target"], Iterable) and not is_path(options["target"]):
        names = [_key(name) for name in options.pop("target")]
        if not names:
            raise UsageError("--target must name a variable")
        supplied.targets = names
    if options.get("cases") is not None and not is_path(options["cases"]):
        supplied.set_cases(coded_columns(options["cases"]))
        options["cases"] = "the cases"
    if isinstance(options.get("task"), str):
        options["task"] = options["task"].upper()
    return run(command, options, supplied)


def solve(model: Any, evidence: Optional[Evidence] = None, *, task: Optional[str] = None,
          target: Optional[Targets] = None, query: Optional[Path] = None, joint: bool = False,
          cases: Any = None,
          observe: Optional[Evidence] = None, likelihood: Optional[Likelihoods] = None,
          colors: Optional[int] = None, independent_sets: bool = False, names: bool = False,
          format: Optional[str] = None, dialect: Optional[str] = None,
          encoding: Optional[str] = None, findings: Optional[str] = None, indices: bool = False,
          columns: Optional[Words] = None, two_mode: bool = False,
          missing: Optional[Words] = None,
          method: Optional[str] = None, proposal: Optional[str] = None, w: Optional[int] = None,
          ibound: Optional[int] = None, iterations: Optional[int] = None,
          samples: Optional[float] = None, confidence: Optional[float] = None,
          digits: bool = False, output: Optional[Path] = None, report: Optional[Path] = None,
          time: Optional[float] = None, memory: Union[int, str, None] = None,
          threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
          ) -> Answer:
    """Finds a model's weighted count Z, its posteriors, or its likeliest assignment.

    model: a Model or a path. With `colors` or `independent_sets`, a network as for `walk`.
    evidence: a dictionary from variables to states, each by name or by index; or a file.
    indices: whether each whole number in the evidence and the targets is an index, whatever the
        names are, as those of an `assignment` are.
    task: "PR" for Z alone (the default), "MAR" for posteriors too, "MPE" or "MMAP".
    target: the variables that get posteriors, or that MMAP assigns.
    joint: whether to find the targets' joint table too.
    likelihood: soft evidence, as a dictionary from variables to a weight for each state: a list in
        the model's order, or a dictionary or a pandas series by state.
    cases: a pandas frame, a CSV file, a dictionary of columns or a list of dictionaries. The
        answer then has `cases`, and `to_frame()` gives a row for each.
    time: seconds, for all the cases together. The default is 20.

    `reckon solve --help` explains the other keywords. An answer that is not exact says so in its
    status, and one that cannot be trusted also gives a ReckonWarning.
    """
    call = _call("solve", dict(locals()))
    return answer_of(call, cases.copy() if is_frame(cases) else None)


def bound(model: Any, evidence: Optional[Evidence] = None, *, task: Optional[str] = None,
          target: Optional[Targets] = None, runs: Optional[int] = None,
          observe: Optional[Evidence] = None, likelihood: Optional[Likelihoods] = None,
          colors: Optional[int] = None, independent_sets: bool = False, names: bool = False,
          format: Optional[str] = None, dialect: Optional[str] = None,
          encoding: Optional[str] = None, findings: Optional[str] = None, indices: bool = False,
          columns: Optional[Words] = None, two_mode: bool = False,
          missing: Optional[Words] = None,
          method: Optional[str] = None, proposal: Optional[str] = None, w: Optional[int] = None,
          ibound: Optional[int] = None, iterations: Optional[int] = None,
          samples: Optional[float] = None, confidence: Optional[float] = None,
          digits: bool = False, output: Optional[Path] = None, report: Optional[Path] = None,
          time: Optional[float] = None, memory: Union[int, str, None] = None,
          threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
          ) -> Answer:
    """As `solve`, but spends the time on a close lower bound on Z, and gives `bounds` by rule."""
    return answer_of(_call("bound", dict(locals())), None)


def sample(model: Any, evidence: Optional[Evidence] = None, *, samples: float,
           target: Optional[Targets] = None, output: Optional[Path] = None,
           observe: Optional[Evidence] = None, likelihood: Optional[Likelihoods] = None,
           colors: Optional[int] = None, independent_sets: bool = False, names: bool = False,
           format: Optional[str] = None, dialect: Optional[str] = None,
           encoding: Optional[str] = None, findings: Optional[str] = None, indices: bool = False,
           columns: Optional[Words] = None, two_mode: bool = False,
           missing: Optional[Words] = None,
           time: Optional[float] = None, memory: Union[int, str, None] = None,
           threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
           ) -> Draws:
    """Makes so many independent draws from the posterior, of the targets or else all variables.

    They are exact where Z can be counted exactly, and otherwise weighted, with `ess` their
    effective sample size. With `output` they go to that CSV file, and none is kept in memory.
    The other arguments are those of `solve`. Impossible evidence gives no draws.
    """
    return Draws(_call("sample", dict(locals())))


def compile_nnf(model: Union[Model, Path], output: Path, *, observe: Optional[Evidence] = None,
                encoding: Optional[str] = None, time: Optional[float] = None,
                memory: Union[int, str, None] = None, threads: Optional[int] = None,
                seed: Optional[int] = None) -> bool:
    """Writes a formula as a d-DNNF in c2d's format, as `reckon compile` does.

    Returns whether it did. If a limit came first, a ReckonWarning says which.
    """
    options = dict(locals(), colors=None, independent_sets=False, evidence=None)
    supplied = _core.Supplied()
    _supply_model(options, supplied)
    _supply_evidence(options, supplied)
    options["FORMULA"] = options.pop("MODEL")
    is_written, messages = _core.write_nnf(keywords_of(options), supplied)
    warn(messages)
    return is_written
