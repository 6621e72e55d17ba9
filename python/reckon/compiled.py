"""One model, solved again and again with new numbers."""

import copy
import inspect
from typing import Any, Iterable, Mapping, Optional, Union

from numpy.typing import ArrayLike

from . import _core, counting
from ._calls import Path, is_frame, is_path, is_whole, items_of, keywords_of
from ._numbers import numbers_or_logs, real_array
from ._questions import ask
from .answers import Answer, Draws, answer_of
from .errors import UsageError
from .models import Model, read_model

Tables = Mapping[int, ArrayLike]

# These keywords choose or read the model, which is settled by then.
_OF_THE_MODEL = {"model", "colors", "independent_sets", "names", "format", "dialect", "findings",
                 "columns", "two_mode", "missing"}
_KEYWORDS = {"solve": inspect.signature(counting.solve).parameters.keys() - _OF_THE_MODEL,
             "sample": inspect.signature(counting.sample).parameters.keys() - _OF_THE_MODEL}


def _table_number(number: Any) -> int:
    if not is_whole(number) or abs(number) >= 2**31:
        raise UsageError(f"{number!r} is no table's number")
    return int(number)


class Compiled:
    """From `compile`. Threads may share one. It can be pickled, and is planned anew when loaded."""

    def __init__(self, model: Model, vary: Optional[list[int]], limits: dict[str, Any]) -> None:
        self._model = copy.copy(model)
        self._vary, self._limits = vary, limits
        self._handle = _core.Compiled(self._model._handle, vary, keywords_of(limits))
        self._shapes = dict(model._unused_shapes)

    @property
    def model(self) -> Model:
        """A copy of the model as it was compiled."""
        return copy.copy(self._model)

    def _supply_tables(self, given: Tables, are_logs: bool, supplied: _core.Supplied) -> None:
        if not hasattr(given, "items"):
            raise UsageError("new tables must be a dictionary from their numbers to arrays")
        for key, values in given.items():
            number = _table_number(key)
            if number not in self._shapes:
                self._shapes[number] = tuple(self._model._handle.shape_of_table(number))
            table, has_logs = ((real_array(values, "a table"), True) if are_logs else
                               numbers_or_logs(values, "a table"))
            if table.ndim > 1 and table.shape != self._shapes[number]:
                raise UsageError(f"table {number} has the shape {self._shapes[number]}, "
                                 f"not {table.shape}")
            supplied.add_table(number, table.ravel(), has_logs)

    def _ask(self, command: str, evidence: Any, tables: Optional[Tables],
             log_tables: Optional[Tables], options: dict[str, Any]) -> _core.Call:
        if not options.keys() <= _KEYWORDS[command]:
            raise TypeError(f"Compiled.{command}() got an unexpected keyword argument "
                            f"{min(options.keys() - _KEYWORDS[command])!r}")
        supplied = _core.Supplied()
        supplied.set_compiled(self._handle)
        for given, are_logs in ((tables, False), (log_tables, True)):
            if given is not None:
                self._supply_tables(given, are_logs, supplied)
        return ask(command, {**options, "model": self._model, "evidence": evidence}, supplied)

    def solve(self, evidence: Optional[counting.Evidence] = None, *,
              tables: Optional[Tables] = None, log_tables: Optional[Tables] = None,
              **options: Any) -> Answer:
        """As `reckon.solve`, whose keywords it takes, but with new numbers for this call.

        tables, log_tables: arrays by table number, each of that table's shape.
        """
        call = self._ask("solve", evidence, tables, log_tables, options)
        cases = options.get("cases")
        return answer_of(call, self._model, copy.copy(cases) if is_frame(cases) else None)

    def sample(self, evidence: Optional[counting.Evidence] = None, *, samples: float,
               tables: Optional[Tables] = None, log_tables: Optional[Tables] = None,
               **options: Any) -> Draws:
        """As `reckon.sample`, with new numbers as for `solve`."""
        return Draws(self._ask("sample", evidence, tables, log_tables,
                               {**options, "samples": samples}))

    def __repr__(self) -> str:
        return "<reckon.Compiled: {} variables, {} factors>".format(*self._model._handle.sizes())

    def __reduce__(self) -> tuple[Any, ...]:
        return Compiled, (self._model, self._vary, self._limits)


def compile(model: Union[Model, Path], vary: Union[int, Iterable[int], None] = None, *,
            time: Optional[float] = None, memory: Union[int, str, None] = None,
            threads: Optional[int] = None, seed: Optional[int] = None) -> Compiled:
    """Simplifies and plans a model once, for many solves with other evidence and numbers.

    vary: the numbers of the tables that may get new values. By default all may; those that do not
        can simplify the model.
    time: seconds for the planning, at most. The default is 20.
    """
    if is_path(model):
        model = read_model(model)  # type: ignore[arg-type]
    if not isinstance(model, Model):
        raise UsageError(f"the model must be a Model or a path, not {type(model).__name__}")
    numbers = None if vary is None else [
        _table_number(number) for number in ([vary] if is_whole(vary) else items_of(vary, "vary"))]
    return Compiled(model, numbers,
                    {"time": time, "memory": memory, "threads": threads, "seed": seed})
