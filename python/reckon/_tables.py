"""Tables to and from the library, which takes each column as its distinct texts and their codes."""

from typing import Any, Callable, Iterable, Mapping, Optional, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._calls import is_frame, items_of, text_of
from .errors import UsageError

Coded = tuple[str, list[str], NDArray[np.intc]]
# From a column's name to its text, and to what gives its cells theirs.
Spelling = Callable[[object], tuple[str, Callable[[object], str]]]


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a data frame needs the package pandas") from error
    return pandas


def _as_written(name: object) -> tuple[str, Callable[[object], str]]:
    return text_of(name), text_of


def _coded(name: object, cells: Iterable[object], spelling: Spelling) -> Coded:
    heading, spell = spelling(name)
    codes: dict[str, int] = {}
    numbers = [codes.setdefault(spell(cell), len(codes)) for cell in cells]
    return heading, list(codes), np.array(numbers, np.intc)


def _coded_series(name: object, series: Any, spelling: Spelling) -> Coded:
    try:
        codes, distinct = series.factorize()
    except TypeError:  # its cells cannot be hashed
        return _coded(name, series, spelling)
    heading, spell = spelling(name)
    # A missing cell has the code -1.
    return heading, ["", *map(spell, distinct)], (codes + 1).astype(np.intc)


def coded_columns(table: Any, spelling: Optional[Spelling] = None) -> list[Coded]:
    """Of a data frame, a dictionary of columns, or a list with a dictionary for each row."""
    spelling = spelling or _as_written
    if is_frame(table):
        return [_coded_series(name, series, spelling) for name, series in table.items()]
    if isinstance(table, Mapping):
        return [_coded(name, items_of(cells, f"the column {name!r}"), spelling)
                for name, cells in table.items()]
    rows = items_of(table, "the cases")
    if not all(isinstance(row, Mapping) for row in rows):
        raise UsageError("each case must be a dictionary from variables to states")
    names = dict.fromkeys(name for row in rows for name in row)
    return [_coded(name, (row.get(name) for row in rows), spelling) for name in names]


def decoded(texts: Sequence[Optional[str]], codes: Any) -> NDArray[Any]:
    """The code -1 gives None."""
    cells: NDArray[Any] = np.array([*texts, None], object)[np.asarray(codes)]
    return cells


def csv_text(header: Iterable[object], rows: Iterable[Iterable[object]],
             originals: dict[str, Any]) -> str:
    """For the library's own reader of tables. `originals` gains the value behind each text."""
    fields: dict[str, str] = {}

    def field(cell: object) -> str:
        text = text_of(cell)
        if text not in fields:
            fields[text] = _core.csv_field(text)
            originals.setdefault(text, cell)
        return fields[text]

    lines = ["sep=,", ",".join(_core.csv_field(text_of(name)) for name in header)]
    return "\n".join(lines + [",".join(map(field, row)) for row in rows]) + "\n"
