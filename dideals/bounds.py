"""Limits on the size of input and of work, which a user can raise."""

from __future__ import annotations

import mmap
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from dideals.errors import InvalidInput, LimitExceeded, OutOfMemory


class Limits(NamedTuple):
    """The limits in force; docs/reference/limits.md says what each one counts."""

    text: int = 100_000_000
    nesting: int = 100
    order: int = 1000
    degree: int = 100_000
    bits: int = 200_000_000
    terms: int = 300_000
    field_degree: int = 720
    names: int = 1000
    work: int = 500_000_000
    memory: int = 1 << 30
    digits: int = 1_000_000


# Bytes from which the system is asked, too.
_LARGE = 1 << 23
_DEFAULT = Limits()
_current = ContextVar("limits", default=_DEFAULT)


def current() -> Limits:
    return _current.get()


@contextmanager
def limits(**changes: int) -> Iterator[Limits]:
    """Change limits inside a `with` block.

    They are text, nesting, order, degree, bits, terms, field_degree, names, work, memory and digits.

    >>> import dideals
    >>> with dideals.limits(order=5000):
    ...     dideals.operator("Dx^2000").order
    2000
    """
    for name, value in changes.items():
        if name not in Limits._fields:
            raise InvalidInput(f"no limit is named {name}; they are {', '.join(Limits._fields)}")
        if not isinstance(value, int) or value < 1:
            raise InvalidInput(f"the limit {name} must be a positive integer")
    token = _current.set(current()._replace(**changes))
    try:
        yield current()
    finally:
        _current.reset(token)


def enforce(name: str, size: int, what: str) -> None:
    """Raise LimitExceeded if `size` is beyond the limit `name`, or is more memory than there is."""
    limit = getattr(current(), name)
    if size > limit:
        shown = str(size) if size < 10**18 else "over 10^18"
        raise LimitExceeded(f"{what} is {shown}, beyond the limit {name}={limit} (see dideals.limits)")
    if name == "memory" and size > _LARGE:
        # FLINT aborts where an allocation fails. A mapping that is never touched costs nothing.
        try:
            mmap.mmap(-1, size).close()
        except (OSError, OverflowError):
            raise OutOfMemory(f"{what} is {size}, more than this process can get") from None


_digits_lock = threading.Lock()
# One entry for each call inside `long_integers`; the first is the cap to restore.
_digits: list[int] = []


@contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's cap on the digits that it converts, since SymPy prints and sorts by `str(int)`.

    The cap belongs to the process, so it comes back when the last thread leaves.
    """
    with _digits_lock:
        _digits.append(sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        with _digits_lock:
            sys.set_int_max_str_digits(_digits.pop())
