"""The value of a derivative inside a formula, at a point on a break of its body.

It is the limit of the difference quotient of the derivative below it, from both sides.
"""

from collections.abc import Callable, Mapping

from derivx.graph.expr import Differentiation, Expr, in_order, is_unknown_call
from derivx.graph.inner import derivative
from derivx.graph.walk import Unclear, Undefined, Walker
from derivx.notation.write.printer import brief
from derivx.numbers.expansion import Expansion, Expansions
from derivx.numbers.waves import has_waves

_REASONS = {
    "undefined": "{body} is undefined at the point",
    "edge": "{body} is not defined on both sides of the point",
    "jump": "{body} jumps",
    "vertical": "{body} has an infinite one-sided derivative",
    "kink": "{body} has a corner, where the one-sided derivatives differ",
}
_OF_A_CURVE = {
    "edge": "the curve ends or turns back, so it has points on one side only",
    "vertical": "the curve has a vertical tangent",
}

GermsAlong = Callable[[Mapping[str, int]], Walker[Expansion]]


class NoSlope(Undefined):
    """Proven: the derivative does not exist."""

    def __init__(self, status: str, asked: Differentiation, below: Expr) -> None:
        super().__init__(below)
        self.status = status
        reasons = _REASONS | _OF_A_CURVE if asked.is_along_a_curve else _REASONS
        if asked.order > 1 and status == "vertical":
            reasons = _REASONS
        self.reason = reasons[status].format(body=brief(below))


def slope_on_a_break(asked: Differentiation, germs: GermsAlong, series: Expansions) -> Expr:
    """`germs` are at the point. Raises NoSlope, or Unclear."""
    if any(map(is_unknown_call, in_order([asked.body, asked.by]))):
        raise Unclear
    by = asked.by if asked.is_along_a_curve else None
    below = derivative(asked.body, asked.variable, asked.order - 1, by)
    here = germs({})
    try:
        start = [here.value(below), here.value(asked.by)]
    except NoSlope:
        raise
    except Undefined:
        raise NoSlope("undefined", asked, below) from None
    try:
        sides = [germs({asked.variable: sign}) for sign in (-1, 1)]
        rises = [series.add(side.value(below), -start[0]) for side in sides]
        runs = [series.add(side.value(asked.by), -start[1]) for side in sides]
    except Undefined:
        raise NoSlope("edge", asked, below) from None
    found = _slope(rises, runs, series)
    if isinstance(found, str):
        raise NoSlope(found, asked, below)
    return found


def _slope(rises: list[Expansion], runs: list[Expansion], series: Expansions) -> Expr | str:
    """Or the status that says why there is none."""
    sign = series.constants.sign
    if any(isinstance(end, int) or sign(end) for end in (_limit(e, series) for e in rises + runs)):
        return "jump"
    ways = [series.sign(run) for run in runs]
    if 0 in ways:  # the curve stays on one vertical line
        return "vertical" if any(map(series.sign, rises)) else "edge"
    left, right = (_limit(series.divide(*pair), series) for pair in zip(rises, runs, strict=True))
    if isinstance(left, int) or isinstance(right, int):
        return "vertical"
    if ways[0] == ways[1]:
        return "edge"
    return "kink" if sign(left - right) else left


def _limit(value: Expansion, series: Expansions) -> Expr | int:
    """An int is the sign of an infinite one."""
    parts = series.split(value)
    if isinstance(parts, int):
        return parts
    if has_waves(parts[0]):
        raise Unclear
    return parts[0]
