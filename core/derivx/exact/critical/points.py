"""What a function does at each place of its sign chart."""

from contextlib import suppress
from typing import NamedTuple

from derivx.exact.critical.chart import derivative
from derivx.exact.critical.factors import X
from derivx.exact.critical.places import Place, Stretch
from derivx.exact.critical.record import UNDECIDED
from derivx.exact.critical.sides import is_clear, sign_beside
from derivx.exact.critical.zeros import Zeros
from derivx.exact.values import exact_value
from derivx.exact.verdict import judge
from derivx.graph.expr import Expr, node
from derivx.graph.walk import Failure, Unclear, Undefined

_KINDS = {"kink": "corner", "isolated": "isolated"}  # the other breaks go by their status
_CONTINUOUS = ("corner", "vertical", "edge")

Neighbours = dict[int, Stretch]
"""By side, -1 or 1. An end of the range has one."""


class Site(NamedTuple):
    place: Place
    value: Expr | None = None
    kind: str = ""
    """Nothing if the point is not to be listed."""
    also: str = ""
    order: int = 0
    """The lowest derivative that is missing, if one is."""
    is_in_doubt: bool = False
    """Whether it is not even known if the point is critical."""

    @property
    def is_continuous(self) -> bool:
        return self.value is not None and (not self.order or self.kind in _CONTINUOUS)


class Sites:
    def __init__(self, formula: Expr, order: int, zeros: Zeros) -> None:
        self.formula = formula
        self.order = order
        self.zeros = zeros
        self.constants = zeros.constants

    def at(self, place: Place, neighbours: Neighbours, is_zero: bool) -> Site:
        """`is_zero` says that f is known to be smooth there, and the derivative to be 0."""
        if place.infinite:
            return Site(place)
        try:
            if is_zero or is_clear(self.formula, place.value, self.constants):
                return self._smooth(place, neighbours, is_zero)
            return self._on_a_break(place, neighbours)
        except Undefined:
            return Site(place)
        except Unclear:
            return Site(place, is_in_doubt=not place.is_mark)

    def _smooth(self, place: Place, neighbours: Neighbours, is_zero: bool) -> Site:
        # A neighbour's formula has no branches, but may have a break that f lacks.
        plain = filter(None, (stretch.formula for stretch in neighbours.values()))
        usable = (each for each in plain if is_zero or is_clear(each, place.value, self.constants))
        formula = next(usable, self.formula)
        site = Site(place, self.constants.at(formula, place.value))
        if not is_zero:
            slope = self.constants.at(derivative(formula, self.order, self.zeros), place.value)
            is_zero = not _is_flat(neighbours) and not self.constants.sign(slope)
        return self._stationary(site, neighbours) if is_zero else site

    def _stationary(self, site: Site, neighbours: Neighbours) -> Site:
        try:
            return site._replace(kind=self._turn(site, neighbours) or "neither")
        except Unclear:
            return site._replace(kind=UNDECIDED)

    def _on_a_break(self, place: Place, neighbours: Neighbours) -> Site:
        point = {X.name: place.value}
        verdict = judge(self.formula, point, {X.name: 1}, self.order, None, self.constants)
        site = Site(place)
        with suppress(Undefined):
            site = Site(place, exact_value(self.formula, point, self.constants))
        if verdict.kind == "outside":
            return site
        if verdict.kind == "ok":
            slope = verdict.sided[1]
            assert isinstance(slope, Expr)
            is_zero = not _is_flat(neighbours) and not self.constants.sign(slope)
            return self._stationary(site, neighbours) if is_zero else site
        site = site._replace(kind=_KINDS.get(verdict.kind, verdict.status), order=verdict.order)
        with suppress(Failure):
            return site._replace(also=self._turn(site, neighbours) if site.value else "")
        return site

    def _turn(self, site: Site, neighbours: Neighbours) -> str:
        """What the signs on its two sides make of a point that has a value."""
        if self.order > 1:
            if not site.is_continuous or site.kind == "edge":
                return ""
            left, right = (self._sign(site.place, side, neighbours) for side in (-1, 1))
            return "" if left * right >= 0 else "inflection" if self.order == 2 else "crossing"
        rises = set()
        for side in (-1, 1):
            with suppress(Undefined):
                rises.add(self._rise(site, side, neighbours))
        return {1: "minimum", -1: "maximum"}.get(sum(rises), "")

    def _rise(self, site: Site, side: int, neighbours: Neighbours) -> int:
        """The sign of the change in f, on leaving the point to one side."""
        assert site.value
        stretch = neighbours.get(side)
        if stretch and not stretch.doubt and (site.is_continuous or not stretch.formula):
            return side * _sign_on(stretch)
        return sign_beside(node("-", self.formula, site.value), site.place, side, self.constants)

    def _sign(self, place: Place, side: int, neighbours: Neighbours) -> int:
        """That of the derivative. Past an end of the range, a germ gives it."""
        if side in neighbours:
            return _sign_on(neighbours[side])
        slope = derivative(self.formula, self.order, self.zeros)
        return sign_beside(slope, place, side, self.constants)


def _sign_on(stretch: Stretch) -> int:
    if stretch.doubt:
        raise Unclear
    if stretch.formula is None:
        raise Undefined
    return stretch.sign


def _is_flat(neighbours: Neighbours) -> bool:
    """A point within a flat stretch is not listed by itself."""
    return all(each.formula and not each.sign and not each.doubt for each in neighbours.values())
