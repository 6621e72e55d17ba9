"""What reckon raises, with the command line's messages."""

import errno
import os


class UsageError(ValueError):
    """An option, a table or an observation that the caller got wrong."""


class InputError(OSError, ValueError):
    """A file, a table of cases or a crawler's answer that cannot be read."""


class MissingInputError(InputError, FileNotFoundError):
    """An input file that does not exist."""


class ReckonWarning(UserWarning):
    """Something was dropped or assumed, or an estimate cannot be trusted."""


def input_error(message: str) -> InputError:
    """The error for one of the library's messages."""
    is_missing = message.endswith(os.strerror(errno.ENOENT))
    return (MissingInputError if is_missing else InputError)(message)
