"""The sign chart of a derivative."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.exact.critical.boxes import LATE
from derivx.exact.critical.factors import X
from derivx.exact.critical.identities import whole_in
from derivx.exact.critical.places import Place, Stretch
from derivx.exact.critical.zeros import UNSETTLED, Zeros
from derivx.exact.values import exact_value
from derivx.graph.borders import own_border
from derivx.graph.expr import COMPARISONS, ONE, PI, ZERO, Expr, node, number, simplified
from derivx.graph.forward import Formulas, derivatives, partial
from derivx.graph.rules import breaks_as_defined, definition
from derivx.graph.walk import Steps, Unclear, Undefined, Walker, each
from derivx.isolation.deadline import OutOfTime


class Chart(NamedTuple):
    stretches: list[Stretch]
    zeros: set[Place]
    """The places at which f is known to be smooth, and the derivative to be 0."""


class _Cut(Exception):
    """The stretch holds a break, and falls into the stretches `args[0]`."""


class _Branches(Walker[Expr]):
    """A formula as it is on one stretch: smooth, and without branches. Or else it raises _Cut.

    A branch that is not taken is never walked, so its borders do not count.
    """

    def __init__(self, stretch: Stretch, zeros: Zeros) -> None:
        super().__init__(zeros.deadline)
        self.stretch = stretch
        self.zeros = zeros
        self.constants = zeros.constants

    def step(self, expr: Expr) -> Steps[Expr]:
        if not expr.names:
            return self._constant(expr)
        if expr.name:
            return expr
        if expr.op in COMPARISONS:
            side = self._sign((yield node("-", *expr.args[:2])))
            return (yield expr.args[2 if COMPARISONS[expr.op](side, 0) else 3])
        if breaks_as_defined(expr):
            return (yield definition(expr))
        part = node(expr.op, *(yield from each(expr.args)))
        if not part.names:
            return self._constant(part)
        if part.op == "**":
            return self._power(*part.args)
        if (inner := FUNCTIONS.get(part.args[0].op)) and inner.inverts == part.op:
            return part.args[0].args[0]
        if border := own_border(part):
            return self._within_border(part, self._sign((yield border.zero)))
        return simplified(part.op, *part.args)

    def _constant(self, constant: Expr) -> Expr:
        """A whole one is made to look so, since that decides where slopes such as u**a break."""
        if (ball := self.constants.ball(constant, 128)) is None:
            return exact_value(constant, {}, self.constants)
        with suppress(Unclear):
            if (whole := whole_in(ball)) is not None and not self.constants.sign(constant - whole):
                return number(whole)
        return constant

    def _sign(self, border: Expr) -> int:
        if self.zeros.is_flat(border, self.stretch):
            return 0
        parts = self.zeros.cut(border, self.stretch)
        if len(parts) > 1 or parts[0].doubt:
            raise _Cut(parts)
        self.stretch = parts[0]
        return self.zeros.sign(border, self.stretch)

    def _within_border(self, part: Expr, side: int) -> Expr:
        entry = FUNCTIONS.get(part.op)
        if (not entry and not side) or (entry and entry.guard and side < 0):
            raise Undefined
        if side and not (entry and entry.is_staircase):
            return simplified(part.op, *part.args)
        slopes = (partial(arg, X.name) for arg in part.args)
        if not side and not all(self.zeros.is_flat(slope, self.stretch) for slope in slopes):
            raise Unclear
        return exact_value(part, {X.name: number(self.zeros.sample(self.stretch))}, self.constants)

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        is_whole = False
        if not exponent.names:
            whole, is_whole = self.constants.floor(exponent)
            exponent = whole if is_whole else exponent
        if is_whole and self.constants.sign(exponent) >= 0:
            return base**exponent
        side = self._sign(base)
        if side > 0 or (side and is_whole):
            return base**exponent
        if not side and (sign := self._sign(exponent)) >= 0:
            return ZERO if sign else ONE
        # A negative base has powers just where the exponent is whole.
        if side and exponent.names and not self._sign(node("sin", PI * exponent)):
            raise Unclear
        raise Undefined


def smooth_pieces(formula: Expr, whole: Stretch, zeros: Zeros) -> Iterator[Stretch]:
    """From left to right. The innermost borders cut first."""
    waiting = [whole]
    while waiting:
        stretch = waiting.pop()
        branches = _Branches(stretch, zeros)
        try:
            smooth = None if stretch.doubt else branches.value(formula)
            yield branches.stretch._replace(formula=smooth)
        except _Cut as cut:
            waiting += reversed(cut.args[0])
        except Undefined:
            yield stretch
        except Unclear:
            yield stretch._replace(doubt=UNSETTLED)
        except OutOfTime:
            yield stretch._replace(doubt=LATE)


def derivative(formula: Expr, order: int, zeros: Zeros) -> Expr:
    found: Expr = derivatives(formula, X.name, order, Formulas(), zeros.constants.deadline)[order]
    return found


def sign_chart(pieces: Sequence[Stretch], order: int, zeros: Zeros) -> Chart:
    chart = Chart([], set())
    for piece in pieces:
        try:
            parts = _with_signs(piece, order, zeros)
        except Unclear:
            parts = [piece._replace(doubt=UNSETTLED)]
        except OutOfTime:
            parts = [piece._replace(doubt=LATE)]
        chart.stretches.extend(parts)
        chart.zeros.update(part.left for part in parts[1:] if not part.left.is_mark)
    return chart


def _with_signs(piece: Stretch, order: int, zeros: Zeros) -> list[Stretch]:
    if piece.formula is None:
        return [piece]
    formula = derivative(piece.formula, order, zeros)
    if zeros.is_flat(formula, piece):
        return [piece]
    parts = zeros.cut(formula, piece)
    return [part if part.doubt else part._replace(sign=zeros.sign(formula, part)) for part in parts]
