"""From Python's numbers to doubles."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import UsageError

Reals = NDArray[np.float64]

_WIDEST_LOG = 708  # of a normal double


def real_array(values: Any, what: str) -> Reals:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise UsageError(f"{what} must be an array of real numbers: {error}") from None


def _log_of(entry: Any) -> float:
    """Of a number of any size. NaN for one that no table may hold."""
    try:
        exact = Fraction(entry) if isinstance(entry, str) else Fraction(*entry.as_integer_ratio())
    except AttributeError:  # one of NumPy's integers, say
        return _log_of(float(entry))
    except (OverflowError, ValueError):  # an infinity, say
        exact = Fraction(0) if float(entry) == 0 else Fraction(-1)
    if exact <= 0:
        return -math.inf if exact == 0 else math.nan
    power = exact.numerator.bit_length() - exact.denominator.bit_length()
    return math.log(exact / Fraction(2) ** power) + power * math.log(2)


def numbers_or_logs(values: Any, what: str) -> tuple[Reals, bool]:
    """The entries, or if no double holds one of them, their logarithms; and which they are."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "OU" and array.dtype != np.longdouble:
            return real_array(array, what), False
        logs = np.array([_log_of(entry) for entry in array.flat]).reshape(array.shape)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{what} must be an array of real numbers: {error}") from None
    if np.isnan(logs).any():
        raise UsageError(f"{what} has an entry that is negative, infinite or NaN")
    if (np.abs(logs[logs > -np.inf]) > _WIDEST_LOG).any():
        return logs, True
    return real_array([Fraction(x) if isinstance(x, str) else x for x in array.flat],
                      what).reshape(array.shape), False


def table_entries(values: Any, log_values: Any, what: str) -> tuple[Reals, bool]:
    """Of whichever of the two was given."""
    if (values is None) == (log_values is None):
        raise UsageError(f"{what} needs either values or log_values")
    if values is None:
        return real_array(log_values, what), True
    return numbers_or_logs(values, what)
