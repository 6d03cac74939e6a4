"""Families of normal forms, and the joining of cases that were split for nothing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dideals.errors import DivisionByZero
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Vector
from dideals.lie.optimal.strata import Split, Stratum, specialised


class NormalForm(NamedTuple):
    point: Vector
    stratum: Stratum


def joined(forms: list[NormalForm]) -> list[NormalForm]:
    """The same set of elements, with each member that just fills a gap in a family taken into it."""
    while True:
        places = {(tuple(point), stratum.key()): k for k, (point, stratum) in enumerate(forms)}
        joins = (
            (k, places[gap], wider)
            for k, form in enumerate(forms)
            for gap, wider in _gaps(form)
            if gap in places
        )
        if (join := next(joins, None)) is None:
            return forms
        forms[join[0]] = join[2]
        del forms[join[1]]


def _gaps(
    form: NormalForm,
) -> Iterator[tuple[tuple[tuple[RationalFunction, ...], tuple[object, ...]], NormalForm]]:
    """What each strict condition leaves out, and the family with that put in."""
    point, stratum = form
    for condition in (*stratum.nonzero, *stratum.positive):
        rest = replace(
            stratum,
            nonzero=tuple(each for each in stratum.nonzero if each != condition),
            positive=tuple(each for each in stratum.positive if each != condition),
        )
        try:
            images = rest.solved(condition.field.whole(condition.numerator))
            if not images or (edge := rest.restricted(images)) is None:
                continue
            gap = tuple(specialised(point, images)), edge.key()
        except (Split, DivisionByZero):
            continue
        if condition in stratum.positive:
            rest = replace(rest, nonnegative=(*rest.nonnegative, condition))
        yield gap, NormalForm(point, rest)
