"""What is found about the critical points of a function."""

from collections.abc import Sequence
from typing import NamedTuple

from derivx.exact.digits import Proven
from derivx.graph.expr import Expr

UNDECIDED, OUTSIDE = "undecided", "outside"


class Figure(NamedTuple):
    """A number to show. It may be infinite."""

    proven: Proven
    closed: Expr | None = None
    """An exact form, if a short one is proven."""


class Point(NamedTuple):
    x: Figure
    value: Figure | None
    kind: str
    also: str = ""
    """What a break is besides: a maximum, a minimum or an inflection."""
    order: int = 0
    """At a break, the lowest derivative that is missing."""


class Span(NamedTuple):
    """An open interval; or one undecided point, whose start is its end."""

    start: Figure
    end: Figure
    behaviour: str
    reason: str = ""
    """Why it is undecided."""


class Part(NamedTuple):
    """Some of the range. For one point, its start is its end."""

    start: Figure
    end: Figure
    has_start: bool
    has_end: bool


class Extreme(NamedTuple):
    """The supremum or the infimum."""

    value: Figure
    taken: Sequence[Part]
    approached: Sequence[Figure]
    is_tie_proven: bool = True
    """If not, the values at all these agree far beyond the digits, and at least one is meant."""


class Bound(NamedTuple):
    """On |f'|, wherever that exists."""

    decimal: str
    """Rounded up; "inf" if there is none."""
    is_lipschitz: bool = False
    """Whether f is continuous on the whole range, so that it also bounds difference quotients."""


class Critical(NamedTuple):
    start: Figure
    end: Figure
    points: Sequence[Point]
    spans: Sequence[Span]
    largest: Extreme | None = None
    smallest: Extreme | None = None
    bound: Bound | None = None
    """These three are None unless they were asked for and are proven."""

    @property
    def is_complete(self) -> bool:
        kinds = {*(point.kind for point in self.points), *(span.behaviour for span in self.spans)}
        return UNDECIDED not in kinds
