"""The value of a formula at a point: as an exact constant, and as a double."""

import math
from collections.abc import Mapping
from contextlib import suppress

from derivx import limits
from derivx.errors import InputError
from derivx.graph.expr import COMPARISONS, ZERO, Expr
from derivx.graph.walk import Failure, Unclear, Undefined
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.notation.write.printer import brief
from derivx.numbers.constants import Constants
from derivx.numbers.waves import has_waves


def exact_value(expr: Expr, point: Mapping[str, Expr], constants: Constants) -> Expr:
    """The value at the point as a constant that is clear of breaks. May raise a Failure."""
    from derivx.exact.germs import Germs
    from derivx.numbers.expansion import Expansion, Expansions  # a smooth point needs neither

    germ: Expansion = (constants.germs or Germs)(point, {}, Expansions(constants, 2)).value(expr)
    if germ.error or any(has_waves(coefficient) for _, coefficient in germ.terms):
        raise Unclear
    return germ.terms[0][1] if germ.terms else ZERO


def undefined_part(expr: Expr, point: Mapping[str, Expr], constants: Constants) -> Expr:
    """The innermost part that leaves the formula without a value at the point."""

    def is_undefined(part: Expr) -> bool:
        try:
            exact_value(part, point, constants)
        except Failure as failure:
            return isinstance(failure, Undefined)
        return False

    while expr.op not in COMPARISONS and (part := next(filter(is_undefined, expr.args), None)):
        expr = part
    return expr


def to_double(value: Expr) -> float:
    """The double nearest to a constant; NaN if it has no value."""
    if value.rational is not None and abs(value.rational) < 10**308:
        return float(value.rational)
    constants = Constants(Deadline(limits.TIMEOUT))
    with suppress(Failure, OutOfTime):
        if constants.ball(value, 128) is None:
            value = exact_value(value, {}, constants)
        for bits in (128, 2048, 16384):
            ball = constants.ball(value, bits)
            is_tight = ball is not None and ball.rel_accuracy_bits() > 110
            if is_tight or (ball is not None and not float(ball.abs_upper())):
                return float(ball) + 0.0
    return math.nan


def too_large(constant: Expr) -> InputError:
    cause = f"the constant {brief(constant)} is past the limit of what can be held or settled"
    return InputError(cause, "Use a smaller one.")
