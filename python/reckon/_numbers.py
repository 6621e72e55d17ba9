"""From Python's numbers to doubles."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import UsageError

Reals = NDArray[np.float64]

_STEP = 1000  # a power of two that a double holds with room to spare
_MOST_TABLES = 1000


def real_array(values: Any, what: str) -> Reals:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array.astype(np.float64, order="C", copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise UsageError(f"{what} must be an array of real numbers: {error}") from None


def _split(entry: Any) -> tuple[float, int]:
    """A double, and the power of two that it lacks to be the entry."""
    try:
        exact = Fraction(entry) if isinstance(entry, str) else Fraction(*entry.as_integer_ratio())
    except (AttributeError, OverflowError, ValueError):  # an infinity, say, which is refused later
        return float(entry), 0
    power = exact.numerator.bit_length() - exact.denominator.bit_length()
    power -= max(-_STEP, min(power, _STEP))
    return float(exact / Fraction(2) ** power), power


def table_factors(values: Any, what: str) -> list[Reals]:
    """Arrays whose product is the table. There is one, unless no double holds some entry."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "OU" and array.dtype != np.longdouble:
            return [real_array(array, what)]
        parts = [_split(entry) for entry in array.flat]
    except (TypeError, ValueError) as error:
        raise UsageError(f"{what} must be an array of real numbers: {error}") from None
    powers = np.array([power for _, power in parts], int).reshape(array.shape)
    count = math.ceil(np.abs(powers).max(initial=0) / _STEP)
    if count > _MOST_TABLES:
        raise UsageError(f"{what} has an entry beyond the limit of 10 to the power of 300,000")
    tables = [np.array([double for double, _ in parts]).reshape(array.shape)]
    for _ in range(count):
        step = np.clip(powers, -_STEP, _STEP)
        tables.append(np.asarray(np.ldexp(1.0, step)))
        powers = powers - step
    return tables
