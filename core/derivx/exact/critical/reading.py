"""The critical points of a formula, and all else that its sign chart shows."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from derivx.exact.attempts import Prover
from derivx.exact.critical import extremes
from derivx.exact.critical.boxes import LATE
from derivx.exact.critical.chart import Chart, sign_chart, smooth_pieces
from derivx.exact.critical.identities import Identities, roots_in
from derivx.exact.critical.places import Place, Stretch
from derivx.exact.critical.points import Site, Sites
from derivx.exact.critical.record import (
    OUTSIDE,
    UNDECIDED,
    Bound,
    Critical,
    Extreme,
    Figure,
    Part,
    Point,
    Span,
)
from derivx.exact.critical.sides import Limit
from derivx.exact.critical.zeros import UNSETTLED, Zeros
from derivx.exact.digits import EXACT_ZERO, Proven, bits_for
from derivx.graph.expr import ZERO, Expr, number
from derivx.graph.walk import Failure
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.notation.write.printer import brief

_LONGEST_CLOSED_FORM = 32  # characters
_TIE_BITS = 384  # beyond those of the digits
UNKNOWN_POINT = "no proof was found of what the function does there"
# For each order, the words for a derivative that is negative, 0 and positive.
BEHAVIOURS = {1: ("falling", "constant", "rising"), 2: ("concave", "linear", "convex")}
SIGNS = ("negative", "zero", "positive")


class Reading:
    def __init__(self, formula: Expr, order: int, digits: int, constants: Identities) -> None:
        self.formula = formula
        self.order = order
        self.constants = constants
        self._prover = Prover({}, (), digits, constants)
        self._figures: dict[Expr, Figure] = {}

    def _zeros(self) -> Zeros:
        """A search has half of the time that is left, so that what it finds can be shown."""
        return Zeros(self.constants, Deadline(self.constants.deadline.remaining / 2))

    def between(self, start: Place, end: Place, with_extremes: bool) -> Critical:
        first, last = self._x(start), self._x(end)
        zeros = self._zeros()
        pieces = list(smooth_pieces(self.formula, Stretch(start, end), zeros))
        chart = sign_chart(pieces, self.order, zeros)
        sites: list[Site] = []
        points: list[Point] = []
        spans: list[Span] = []
        try:
            for site, stretch in self._sites(chart, zeros):
                point = self._point(site) if site.kind else None
                if stretch:
                    self._extend(spans, stretch, sites[-1])
                if site.is_in_doubt:
                    x = self._x(site.place)
                    spans.append(Span(x, x, UNDECIDED, UNKNOWN_POINT))
                points += filter(None, [point])
                sites.append(site)
        except (Failure, OutOfTime) as failure:
            reason = LATE if isinstance(failure, OutOfTime) else UNSETTLED
            spans.append(Span(spans[-1].end if spans else first, last, UNDECIDED, reason))
        found = Critical(first, last, points, spans)
        if with_extremes and self.order == 1 and found.is_complete:
            return self._with_extremes(found, sites, chart.stretches, pieces)
        return found

    def _sites(self, chart: Chart, zeros: Zeros) -> Iterator[tuple[Site, Stretch | None]]:
        """Each with the stretch that ends there."""
        sites, stretches = Sites(self.formula, self.order, zeros), chart.stretches
        for before, after in zip([None, *stretches], [*stretches, None], strict=True):
            neighbours = {side: each for side, each in ((-1, before), (1, after)) if each}
            place = before.right if before else stretches[0].left
            yield sites.at(place, neighbours, place in chart.zeros), before

    def _point(self, site: Site) -> Point:
        value = self._figure(site.value) if site.value else None
        return Point(self._x(site.place), value, site.kind, site.also, site.order)

    def _extend(self, spans: list[Span], stretch: Stretch, start: Site) -> None:
        """x**3 rises throughout, but 1/x falls on each side of its pole."""
        behaviour = BEHAVIOURS.get(self.order, SIGNS)[stretch.sign + 1]
        behaviour = UNDECIDED if stretch.doubt else behaviour if stretch.formula else OUTSIDE
        span = Span(self._x(stretch.left), self._x(stretch.right), behaviour, stretch.doubt)
        goes_on = not start.kind or (start.is_continuous and start.order in (0, self.order))
        if spans and spans[-1][2:] == span[2:] and (goes_on or stretch.doubt):
            spans[-1] = spans[-1]._replace(end=span.end)
        else:
            spans.append(span)

    def _with_extremes(
        self,
        found: Critical,
        sites: Sequence[Site],
        stretches: Sequence[Stretch],
        pieces: Sequence[Stretch],
    ) -> Critical:
        with suppress(Failure, OutOfTime):
            candidates = list(extremes.candidates(sites, stretches, self.constants))
            found = found._replace(largest=self._extreme(candidates, 1))
            found = found._replace(smallest=self._extreme(candidates, -1))
        if not any(piece.formula for piece in pieces):
            return found
        with suppress(Failure, OutOfTime):
            size = extremes.slope_bound(pieces, self._zeros())
            is_unbroken = all(site.is_continuous or site.place.infinite for site in sites)
            is_lipschitz = size != "inf" and is_unbroken and all(each.formula for each in pieces)
            found = found._replace(bound=Bound(size, is_lipschitz))
        return found

    def _extreme(self, candidates: Sequence[extremes.Candidate], sign: int) -> Extreme:
        tie_bits = bits_for(self._prover.digits) + _TIE_BITS
        best, are_equal = extremes.best(candidates, sign, self.constants, tie_bits)
        figures = [self._figure(each.value) for each in best]
        if len({figure.proven.decimal for figure in figures}) > 1:  # on two sides of a rounding tie
            raise Failure
        taken = self._parts([each for each in best if each.is_taken])
        near = [] if taken and are_equal else [self._x(c.start) for c in best if not c.is_taken]
        figure = figures[0] if are_equal else Figure(figures[0].proven)
        return Extreme(figure, taken, list(dict.fromkeys(near)), are_equal)

    def _parts(self, taken: Sequence[extremes.Candidate]) -> list[Part]:
        """Points and open stretches, joined where they touch."""
        parts: list[Part] = []
        for each in taken:
            is_a_point = each.start is each.end
            part = Part(self._x(each.start), self._x(each.end), is_a_point, is_a_point)
            if parts and parts[-1].end is part.start and (is_a_point or parts[-1].has_end):
                parts[-1] = parts[-1]._replace(end=part.end, has_end=is_a_point)
            else:
                parts.append(part)
        return parts

    def _x(self, place: Place) -> Figure:
        return self._figure(place.infinite * math.inf if place.infinite else place.value)

    def _figure(self, value: Limit) -> Figure:
        if isinstance(value, float):
            return Figure(Proven(value, repr(value), repr(value)))
        if value not in self._figures:
            self._figures[value] = self._finite_figure(value)
        return self._figures[value]

    def _finite_figure(self, constant: Expr) -> Figure:
        with suppress(Failure):
            if not self.constants.sign(constant):
                return Figure(EXACT_ZERO, ZERO)
        form = self.constants.tidied(constant)
        proven = self._prover.constant(constant if form.rational is None else form)
        is_short = not roots_in(form) and len(brief(form)) <= _LONGEST_CLOSED_FORM
        return Figure(proven, form if is_short and self._adds_to(form, proven) else None)

    def _adds_to(self, form: Expr, digits: Proven) -> bool:
        """log(8)/log(2) says less than its digits."""
        if form.rational is not None or not digits.fits_double:
            return True
        rest = self.constants.ball(form - number(Fraction(digits.short)), 512)
        return rest is None or not rest.contains(0)
