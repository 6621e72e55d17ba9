"""Graphical models."""

import itertools
import operator
from typing import Any, Hashable, Iterable, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._calls import Path, is_number, is_path, items_of, keywords_of, text_of, utf8_text, warn
from ._numbers import table_factors
from .errors import UsageError


class Variable(NamedTuple):
    """It takes the values 0 to `size` - 1. The name and the states may be empty."""

    name: str
    size: int
    states: tuple[str, ...]
    auxiliary: bool = False
    hidden: bool = False


class Factor(NamedTuple):
    """`values` has an axis for each variable of the scope, in that order."""

    scope: tuple[int, ...]
    values: NDArray[np.float64]


class Model:
    """A product of factors over discrete variables. Z is its sum over all assignments.

    >>> model = Model()
    >>> rain = model.add_variable("rain", ["no", "yes"])
    >>> model.add_factor([rain], [0.8, 0.2])
    """

    def __init__(self) -> None:
        self._handle = _core.Model()
        self._label = "the model"
        self._variables: list[Variable] = []
        self._index_of: dict[str, int] = {}
        self._numbered: set[int] = set()  # those whose states were given as numbers

    def _note(self, variable: Variable) -> None:
        if variable.name:
            self._index_of.setdefault(variable.name, len(self._variables))
        self._variables.append(variable)

    @property
    def variables(self) -> list[Variable]:
        """In the order of their indices."""
        return list(self._variables)

    @property
    def factors(self) -> list[Factor]:
        """Copies of them, which cannot be written to, since the model would not change."""
        factors = [Factor(tuple(scope), np.asarray(values).reshape(self._shape(scope)))
                   for scope, values in self._handle.factors(True)]
        for factor in factors:
            factor.values.flags.writeable = False
        return factors

    def _shape(self, scope: Iterable[int]) -> tuple[int, ...]:
        return tuple(self._variables[v].size for v in scope)

    def add_variable(self, name: Optional[Hashable] = None,
                     states: Union[int, Iterable[Hashable], None] = None, *,
                     size: Optional[int] = None, hidden: bool = False) -> int:
        """Adds a variable, and returns its index.

        `states` is a name for each value, or their number. A number alone makes a variable with no
        name. A `hidden` variable is projected away: see the manual on formulas.
        """
        if states is None and size is None and isinstance(name, (int, np.integer)):
            name, states = None, name
        given = []
        if isinstance(states, (int, np.integer)):
            size = int(states)
        elif states is not None:
            given = items_of(states, "the states")
            size = len(given) if size is None else size
        names = [utf8_text(state) for state in given]
        if not isinstance(size, (int, np.integer)):
            raise UsageError("a variable needs its states, or their number")
        if len(set(names)) < len(names):
            raise UsageError(f"two states of {name!r} have the same name")
        if text_of(name) in self._index_of:
            raise UsageError(f"there is a variable {name!r} already")
        index = self._add(Variable(text_of(name), int(size), tuple(names), hidden=bool(hidden)))
        if any(map(is_number, given)):
            self._numbered.add(index)
        return index

    def _add(self, variable: Variable, levels: Sequence[float] = (), alias: str = "") -> int:
        if abs(variable.size) >= 2**31:
            raise UsageError(f"a variable cannot have {variable.size} values")
        index = self._handle.add_variable(*variable, levels, alias)
        self._note(variable)
        return index

    def add_factor(self, scope: Iterable[Union[str, int]], values: ArrayLike) -> None:
        """Multiplies the model by a table, whose entries are finite and not negative.

        `scope` has the variables' names, or their indices. `values` has an axis for each, in that
        order, or is flat with the last variable changing fastest. Entries that no double holds,
        such as Decimal("1e-400"), are kept as the product of several factors.
        """
        indices = [self._find(key) for key in ([scope] if is_path(scope) else
                                               items_of(scope, "the scope"))]
        for table in table_factors(values, "a table"):
            if table.ndim > 1 and table.shape != self._shape(indices):
                raise UsageError(f"a table has the shape {table.shape}, but its scope needs "
                                 f"{self._shape(indices)}")
            self._handle.add_factor(indices, table.reshape(-1))

    def _find(self, key: object) -> int:
        if isinstance(key, (int, np.integer)):
            if not 0 <= key < len(self._variables):
                raise UsageError(f"variable {key} is out of range: the model has "
                                 f"{len(self._variables)} variables, numbered from 0")
            return operator.index(key)
        index = self._index_of.get(text_of(key))
        return self._handle.find_variable(text_of(key)) if index is None else index

    def __repr__(self) -> str:
        return "<reckon.Model: {} variables, {} factors>".format(*self._handle.sizes())

    def __reduce__(self) -> tuple[Any, ...]:
        tables = [(scope, np.array(values)) for scope, values in self._handle.factors(False)]
        facts = self._handle.variables()
        return _rebuild, (self._label, self._variables, tables, [own[-2] for own in facts],
                          self._numbered, [own[-1] for own in facts], self._handle.clauses())


def _rebuild(label: str, variables: list[Variable], factors: list[Factor],
             levels: Sequence[list[float]] = (), numbered: Iterable[int] = (),
             aliases: Sequence[str] = (), clauses: Sequence[tuple[list[int], int]] = ()) -> Model:
    model = Model()
    model._label, model._numbered = label, set(numbered)
    given = list(itertools.zip_longest(variables, levels, aliases))
    # A file's long clauses bring their own variables, right after the file's.
    first_link = clauses[0][1] if clauses else len(given)
    for variable, own, alias in given[:first_link]:
        model._add(variable, own or (), alias or "")
    for literals, _ in clauses:
        model._handle.add_clause(literals)
    for variable in variables[first_link:model._handle.sizes()[0]]:
        model._note(variable)
    for variable, own, alias in given[len(model._variables):]:
        model._add(variable, own or (), alias or "")
    for scope, values in factors:
        model.add_factor(scope, values)
    return model


def read_model(path: Path, *, format: Optional[str] = None, dialect: Optional[str] = None,
               encoding: Optional[str] = None, findings: Optional[str] = None,
               names: bool = False) -> Model:
    """Reads a model in any of the command's formats, which it tells from the content.

    `dialect` says whose order the tables of a UAI or XDSL file are in: "standard", "agrum" or
    "pgmpy". `encoding` is for text that is not UTF-8, and `findings` says whether to "use" or
    "ignore" those in a Netica file. With `names`, a formula's variables are called as its comments
    say. Raises InputError, with the file, the line and the cause.
    """
    if not is_path(path):
        raise UsageError(f"a model's file needs a path, not {type(path).__name__}")
    model = Model()
    keywords = keywords_of({"MODEL": path, "format": format, "dialect": dialect,
                            "encoding": encoding, "findings": findings, "names": names})
    model._handle, messages = _core.read_model(keywords)
    model._label = keywords["MODEL"][0].decode(errors="replace")
    for name, size, states, auxiliary, hidden, *_ in model._handle.variables():
        model._note(Variable(name, size, tuple(states), auxiliary, hidden))
    warn(messages)
    return model
