"""Graphical models."""

import itertools
import math
import operator
from typing import Any, Hashable, Iterable, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._calls import (Path, is_number, is_path, is_whole, items_of, keywords_of, text_of,
                     utf8_text, warn, word_of)
from ._numbers import table_entries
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


class _Table(NamedTuple):
    """As the library holds it. Both arrays are flat."""

    scopes: ArrayLike
    values: NDArray[np.float64]
    factors: int = 1
    is_stacked: bool = False
    has_logs: bool = False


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
        self._unused_shapes: dict[int, tuple[int, ...]] = {}  # of the tables that no factor has

    @classmethod
    def _of(cls, handle: _core.Model, label: str) -> "Model":
        model = cls()
        model._handle, model._label = handle, label
        for name, size, states, auxiliary, hidden, *_ in handle.variables():
            model._note(Variable(name, size, tuple(states), auxiliary, hidden))
        return model

    def __copy__(self) -> "Model":
        model = Model()
        model.__dict__ = {key: value if isinstance(value, str) else value.copy()
                          for key, value in self.__dict__.items()}
        return model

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
        """Copies of them, as plain numbers, and one for each scope of a shared table.

        They cannot be written to, since the model would not change.
        """
        factors = [Factor(tuple(scope), np.asarray(values).reshape(self._shape(scope)))
                   for scope, values in self._handle.factors()]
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
        if text_of(name) in self._index_of:
            raise UsageError(f"there is a variable {name!r} already")
        return self._add_alike(1, name, states, size, hidden)[0]

    def add_variables(self, count: int, states: Union[int, Iterable[Hashable]]) -> range:
        """Adds so many variables with no name and the same states, and returns their indices."""
        if not is_whole(count) or not 0 <= count < 2**31:
            raise UsageError(f"{count!r} variables cannot be added")
        return self._add_alike(int(count), None, states, None, False)

    def _add_alike(self, count: int, name: Optional[Hashable],
                   states: Union[int, Iterable[Hashable], None], size: Optional[int],
                   hidden: bool) -> range:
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
        indices = self._add(Variable(text_of(name), int(size), tuple(names), hidden=bool(hidden)),
                            count=count)
        if any(map(is_number, given)):
            self._numbered.update(indices)
        return indices

    def _add(self, variable: Variable, levels: Sequence[float] = (), alias: str = "",
             count: int = 1) -> range:
        if abs(variable.size) >= 2**31:
            raise UsageError(f"a variable cannot have {variable.size} values")
        first = self._handle.add_variables(count, *variable, levels, alias)
        if variable.name:
            self._note(variable)
        else:
            self._variables += [variable] * count
        return range(first, first + count)

    def add_factor(self, scope: Iterable[Union[str, int]], values: Optional[ArrayLike] = None, *,
                   log_values: Optional[ArrayLike] = None) -> int:
        """Multiplies the model by a table, and returns the table's number.

        `scope` has the variables' names, or their indices. `values` has an axis for each, in that
        order, or is flat with the last variable changing fastest. Its entries are finite and not
        negative, and may be beyond a double's range, as Decimal("1e-400") is. `log_values` has
        their natural logarithms instead, with -inf for a zero.
        """
        indices = [self._find(key) for key in ([scope] if is_path(scope) else
                                               items_of(scope, "the scope"))]
        table, has_logs = table_entries(values, log_values, "a table")
        if table.ndim > 1 and table.shape != self._shape(indices):
            raise UsageError(f"a table has the shape {table.shape}, but its scope needs "
                             f"{self._shape(indices)}")
        return self._add_table(_Table(indices, table.ravel(), has_logs=has_logs))

    def add_factors(self, scopes: ArrayLike, values: Optional[ArrayLike] = None, *,
                    log_values: Optional[ArrayLike] = None) -> int:
        """Adds a factor for each row of `scopes`, all under one table number, which it returns.

        They share the table, which is as for `add_factor`. With one more leading axis, each has a
        table of its own. A flat list of variables stands for factors of one variable each.
        """
        rows = self._scope_rows(scopes)
        table, has_logs = table_entries(values, log_values, "a table")
        count = len(rows)
        shape = self._shape(map(self._find, rows[0])) if count > 0 else table.shape
        is_stacked = count > 0 and table.shape == (count, *shape)
        if not is_stacked and table.shape not in (shape, (math.prod(shape),)):
            raise UsageError(f"a table has the shape {table.shape}, but these scopes need {shape}, "
                             f"or {(count, *shape)} for a table each")
        number = self._add_table(
            _Table(rows.reshape(-1), table.ravel(), count, is_stacked, has_logs))
        if count == 0:
            self._unused_shapes[number] = table.shape
        return number

    def _scope_rows(self, scopes: Any) -> NDArray[Any]:
        if isinstance(scopes, range):
            scopes = np.arange(scopes.start, scopes.stop, scopes.step)
        given = scopes if isinstance(scopes, np.ndarray) else items_of(scopes, "the scopes")
        try:
            rows = np.asarray(given)
        except ValueError:
            raise UsageError("the scopes must all have as many variables") from None
        if rows.ndim not in (1, 2) or (rows.dtype.kind not in "iuUO" and rows.size > 0):
            raise UsageError("the scopes must be rows of variables, by index or by name")
        if rows.dtype.kind not in "iu":
            keys = np.asarray(given, object).flat
            rows = np.array([self._find(key) for key in keys], int).reshape(rows.shape)
        elif rows.size > 0:
            self._find(rows.min())
            self._find(rows.max())
        return rows if rows.ndim == 2 else rows[:, None]

    def _add_table(self, table: _Table) -> int:
        return self._handle.add_table(np.ascontiguousarray(table.scopes, np.intc), *table[1:])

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
        tables = [(np.array(scopes), np.array(values), *rest)
                  for scopes, values, *rest in self._handle.tables()]
        facts = self._handle.variables()
        return (_rebuild, (self._label, self._variables, tables, [own[-2] for own in facts],
                           self._numbered, [own[-1] for own in facts], self._handle.clauses()),
                {"_unused_shapes": self._unused_shapes})


def _rebuild(label: str, variables: list[Variable], tables: list[tuple[Any, ...]],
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
    for scopes, values, *rest in tables:
        model._add_table(_Table(scopes, np.ravel(values), *rest))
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
    keywords = keywords_of({"MODEL": path, "format": format, "dialect": dialect,
                            "encoding": encoding, "findings": findings, "names": names})
    handle, messages = _core.read_model(keywords)
    warn(messages)
    return Model._of(handle, keywords["MODEL"][0].decode(errors="replace"))


def write_model(model: Model, path: Path) -> None:
    """Writes the format that the path's ending names: BIF for .bif, logarithms for .lg, else UAI.

    BIF is for a Bayesian network, and keeps its names, but for those that other programs could not
    read: a ReckonWarning says so.
    """
    if not isinstance(model, Model) or not is_path(path):
        raise UsageError("write_model needs a Model and a path")
    warn(_core.write_model(model._handle, word_of(path)))
