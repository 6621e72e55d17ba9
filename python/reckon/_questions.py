"""Hands a model, its evidence and its cases to the library."""

import os
from typing import Any, Callable, Iterable, Mapping, Optional

import numpy as np

from . import _core
from ._calls import is_missing, is_number, is_path, is_whole, run, text_of
from ._numbers import numbers_or_logs, real_array
from ._tables import Spelling, coded_columns
from .errors import UsageError
from .models import Model, Variable
from .networks import supply_network

_MANY = 100  # observations, for which arrays are quicker than texts


def _key(value: object) -> tuple[str, bool]:
    return text_of(value), is_whole(value)


def supply_model(options: dict[str, Any], supplied: _core.Supplied) -> None:
    model = options.pop("model")
    counts_network = options.get("colors") is not None or options.get("independent_sets")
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


def _supply_whole_numbers(given: Any, supplied: _core.Supplied) -> bool:
    """Returns False unless the observations are many, and all are small whole numbers."""
    if not isinstance(given, dict) or len(given) < _MANY:
        return False
    kinds = {*map(type, given), *map(type, given.values())}
    if not all(kind is int or issubclass(kind, np.signedinteger) for kind in kinds):
        return False
    try:
        pairs = np.stack([np.fromiter(side, np.int64) for side in (given, given.values())], axis=1)
    except OverflowError:
        return False
    if pairs.min() < 0 or pairs.max() >= 2**31:
        return False
    supplied.set_whole_observations(pairs.astype(np.intc).reshape(-1))
    return True


def supply_evidence(options: dict[str, Any], supplied: _core.Supplied) -> None:
    evidence = options.pop("evidence", None)
    if _supply_whole_numbers(evidence, supplied):
        evidence = None
    observe = options.pop("observe", None)
    if evidence is None and observe is None:
        return
    tables = [given for given in (evidence, observe) if hasattr(given, "items")]
    supplied.observations = [(_key(variable), _key(state)) for given in tables
                             for variable, state in given.items() if not is_missing(state)]
    if not hasattr(observe, "items"):
        options["observe"] = observe
    if evidence is None or hasattr(evidence, "items"):
        return
    if not is_path(evidence):
        raise UsageError("the evidence must be a dictionary from variables to states, or a path")
    is_list = isinstance(evidence, str) and "=" in evidence and not os.path.exists(evidence)
    options["observe" if is_list and not options.get("observe") else "EVIDENCE"] = evidence


def _supply_likelihoods(given: Mapping[Any, Any], supplied: _core.Supplied) -> int:
    """Returns how many rows they have, or 0 if each is for all the cases."""
    rows = 0
    for variable, weights in given.items():
        states = []
        if hasattr(weights, "items"):  # a dictionary, a series or a frame goes by its labels
            states = [_key(state) for state, _ in weights.items()]
            weights = [weight for _, weight in weights.items()]
        table, has_logs = numbers_or_logs(weights, "a likelihood")
        if states:
            table = table.T
        if table.ndim == 2 and min(table.shape) > 1:
            if rows not in (0, len(table)):
                raise UsageError(f"one likelihood has {rows} rows, and another {len(table)}")
            rows = len(table)
        if table.ndim != 2 or table.strides[1] != table.itemsize or not table.flags.aligned:
            table = table.ravel()
        supplied.add_likelihood(_key(variable), table, has_logs, states)
    return rows


def _by_index(model: Any) -> Spelling:
    """A table holds names, so each index becomes the name that it stands for."""
    if not isinstance(model, Model):
        raise UsageError("with cases, indices=True needs a Model: read it first")

    def spelling(key: object) -> tuple[str, Callable[[object], str]]:
        try:
            index = model._find(key)
        except UsageError:
            if is_whole(key):
                raise
            return text_of(key), text_of  # it is carried through
        variable: Variable = model._variables[index]
        heading = variable.name or str(index)
        if model._index_of.get(heading, index) != index:
            raise UsageError(f"variable {index} has no name of its own, so no column can hold it")

        def spell(cell: object) -> str:
            text = text_of(cell)
            if not is_number(cell) or not text.lstrip("-").isdigit():
                return text
            if not 0 <= int(text) < variable.size:
                raise UsageError(f"{heading!r} has no state with the index {text}")
            return variable.states[int(text)] if variable.states else text

        return heading, spell

    return spelling


def supply_cases(options: dict[str, Any], supplied: _core.Supplied, rows: int = 0,
                 spelling: Optional[Spelling] = None) -> None:
    """So many `rows` of likelihoods are cases by themselves."""
    cases = options.get("cases")
    if not is_path(cases) and (cases is not None or rows > 0):
        columns = [] if cases is None else coded_columns(cases, spelling)
        count = len(columns[0][2]) if columns else rows if cases is None else len(cases)
        if rows not in (0, count):
            raise UsageError(f"a likelihood has {rows} rows, but there are {count} cases")
        supplied.set_cases(columns or [("", [""], np.zeros(count, np.intc))])
        supplied.may_observe_nothing = not columns
        options["cases"] = "the cases"
    if rows > 0:
        supplied.may_observe_nothing = True
    if options.get("weights") is not None and not isinstance(options["weights"], str):
        weights = real_array(options.pop("weights"), "the weights")
        if weights.ndim > 1 or weights.size == 0:
            raise UsageError("the weights must be a list, with one for each case")
        supplied.set_weights(weights.ravel())


def ask(command: str, options: dict[str, Any], supplied: _core.Supplied) -> _core.Call:
    """For solve, bound and sample. An option that is left out has its default."""
    supplied.has_indices = has_indices = bool(options.pop("indices", False))
    has_cells = options.get("cases") is not None and not is_path(options["cases"])
    spelling = _by_index(options["model"]) if has_indices and has_cells else None
    supply_model(options, supplied)
    supply_evidence(options, supplied)
    rows = 0
    if options.get("likelihood") is not None and isinstance(options["likelihood"], Mapping):
        rows = _supply_likelihoods(options.pop("likelihood"), supplied)
    if command == "solve":
        supply_cases(options, supplied, rows, spelling)
    target = options.get("target")
    if is_whole(target):
        target = [target]
    if target is not None and isinstance(target, Iterable) and not is_path(target):
        del options["target"]
        names = [_key(name) for name in target]
        if not names:
            raise UsageError("--target must name a variable")
        supplied.targets = names
    if isinstance(options.get("task"), str):
        options["task"] = options["task"].upper()
    return run(command, options, supplied)
