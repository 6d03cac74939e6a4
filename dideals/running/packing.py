"""Pickles for other processes: cloudpickle, taught python-flint's objects. They are never stored."""

from __future__ import annotations

import copyreg
import gc
import io
import math
import time
import traceback
from collections.abc import Callable, Iterable
from functools import cache
from types import GeneratorType
from typing import Any, SupportsInt, TypeAlias

import cloudpickle
import flint

from dideals.errors import Error
from dideals.fields import exact_balls  # noqa: F401 (it lets balls pickle)
from dideals.fields.field import RationalFunction

Multivariate: TypeAlias = flint.fmpz_mpoly | flint.fmpq_mpoly | flint.nmod_mpoly | flint.fmpz_mod_mpoly
# The context of one of these, which takes coefficients of its own ring alone.
Context: TypeAlias = Any
# What a message between processes carries; its kind tells what that is.
Content: TypeAlias = Any
Reduction: TypeAlias = tuple[Callable[..., object], tuple[object, ...]]


def _integers(values: Iterable[SupportsInt]) -> list[int]:
    return list(map(int, values))


def _called(function: Callable[..., object], *arguments: object) -> object:
    return function(*arguments)


def _context(kind: type[Context], names: tuple[str, ...], ordering: str, modulus: int | None) -> object:
    return kind.get(names, ordering=ordering, **({} if modulus is None else {"modulus": modulus}))


def _reduce_context(context: Context) -> Reduction:
    modulus = int(context.modulus()) if hasattr(context, "modulus") else None
    return _context, (type(context), context.names(), context.ordering(), modulus)


def _polynomial(context: Context, monomials: list[tuple[int, ...]], values: list[object]) -> object:
    return context.from_dict(dict(zip(monomials, values, strict=True)))


def _reduce_polynomial(polynomial: Multivariate) -> Reduction:
    values = polynomial.coeffs()
    return _polynomial, (
        polynomial.context(),
        [tuple(map(int, monomial)) for monomial in polynomial.monoms()],
        values if isinstance(polynomial, flint.fmpq_mpoly) else _integers(values),
    )


def _held(value: object, kind: type) -> object:
    """The context of an element that has no method for it."""
    (context,) = (part for part in gc.get_referents(value) if isinstance(part, kind))
    return context


def _finite_field(modulus: flint.fmpz_mod_poly, name: str, kind: str) -> object:
    return flint.fq_default_ctx(modulus=modulus, var=name, fq_type=kind, check_modulus=False)


def _reduce_finite_field(field: flint.fq_default_ctx) -> Reduction:
    if field.degree() == 1:
        return flint.fq_default_ctx, (int(field.prime()), 1, None, None, field.fq_type.name)
    return _finite_field, (field.modulus(), str(field.gen()), field.fq_type.name)


_REDUCERS: dict[type, Callable[[Any], Reduction]] = {
    # Its own pickle is made to last, and takes a gcd to open.
    RationalFunction: lambda f: (RationalFunction, (f.field, f.numerator, f.denominator)),
    flint.nmod: lambda a: (flint.nmod, (int(a), a.modulus())),
    flint.fmpz_poly: lambda p: (flint.fmpz_poly, (_integers(p.coeffs()),)),
    flint.fmpq_poly: lambda p: (flint.fmpq_poly, (p.numer(), p.denom())),
    flint.nmod_poly: lambda p: (flint.nmod_poly, (_integers(p.coeffs()), p.modulus())),
    flint.fmpz_mat: lambda m: (flint.fmpz_mat, (m.nrows(), m.ncols(), _integers(m.entries()))),
    flint.fmpq_mat: lambda m: (flint.fmpq_mat, (m.nrows(), m.ncols(), m.entries())),
    flint.nmod_mat: lambda m: (flint.nmod_mat, (m.nrows(), m.ncols(), _integers(m.entries()), m.modulus())),
    flint.fmpz_mod_ctx: lambda c: (flint.fmpz_mod_ctx, (c.modulus(),)),
    flint.fmpz_mod: lambda a: (_called, (_held(a, flint.fmpz_mod_ctx), int(a))),
    flint.fmpz_mod_poly_ctx: lambda c: (flint.fmpz_mod_poly_ctx, (c.modulus(),)),
    flint.fmpz_mod_poly: lambda p: (_called, (p.context(), _integers(p.coeffs()))),
    flint.fmpz_mod_mat: lambda m: (
        flint.fmpz_mod_mat,
        (m.nrows(), m.ncols(), _integers(m.entries()), _held(m, flint.fmpz_mod_ctx)),
    ),
    flint.fq_default_ctx: _reduce_finite_field,
    flint.fq_default: lambda a: (_called, (_held(a, flint.fq_default_ctx), _integers(a.to_list()))),
    flint.fq_default_poly_ctx: lambda c: (flint.fq_default_poly_ctx, (c.base_field(),)),
    flint.fq_default_poly: lambda p: (_called, (p.context(), p.coeffs())),
    **dict.fromkeys(
        (flint.fmpz_mpoly_ctx, flint.fmpq_mpoly_ctx, flint.nmod_mpoly_ctx, flint.fmpz_mod_mpoly_ctx),
        _reduce_context,
    ),
    **dict.fromkeys(
        (flint.fmpz_mpoly, flint.fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly), _reduce_polynomial
    ),
}
_CACHED = type(cache(int))


class TooBulky(Exception):
    """Packing took longer than it is worth."""


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    deadline = math.inf

    def reducer_override(self, value: Any) -> object:
        if time.perf_counter() > self.deadline:
            raise TooBulky
        kind = type(value)
        if kind in _REDUCERS:
            return _REDUCERS[kind](value)
        if kind in copyreg.dispatch_table:
            # SymPy's Function("y") is a class, which cloudpickle would copy past its own reducer.
            return NotImplemented
        if kind is _CACHED and "<locals>" in value.__qualname__:
            return cache, (value.__wrapped__,)
        if kind is GeneratorType and value.gi_frame is not None:
            # A user's argument is read to its end in any case. Our own generators may have none.
            if not value.gi_frame.f_globals.get("__name__", "").startswith("dideals."):
                return iter, (list(value),)
        return super().reducer_override(value)


def pack(value: object, deadline: float = math.inf) -> bytes:
    """What `pickle.loads` turns into a copy of the value, in any process with the same releases.

    Raises TooBulky once `time.perf_counter` passes the deadline.
    """
    pickler = _Pickler(stream := io.BytesIO())
    pickler.deadline = deadline
    pickler.dump(value)
    return stream.getvalue()


def portable(error: Exception) -> Exception:
    """The error, fit to be raised in another process. A fault of the code keeps its traceback, as a note."""
    if not isinstance(error, Error):
        error.add_note("In a worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return error
