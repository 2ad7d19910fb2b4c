"""A mixed partial derivative on a break.

Verdicts along lines through the point prove no mixed derivative. One case can be proven: the break
concerns one variable only. The formula is then smooth in the others all around the point, so the
chain rule differentiates by those first, and a verdict along the one variable does the rest.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from derivx.exact.values import exact_value
from derivx.exact.verdict import judge
from derivx.graph.expr import Expr, in_order, substitute, variable
from derivx.graph.inner import inner_derivatives
from derivx.graph.walk import Failure
from derivx.numbers.balls import Balls
from derivx.numbers.constants import Constants
from derivx.numbers.precision import precision

_CONTINUOUS = ("ok", "kink", "vertical")
_BITS = 512


def only_rough_variable(
    output: Expr, names: Sequence[str], point: Mapping[str, Expr], constants: Constants
) -> str | None:
    """One of the names, if the output is a smooth function of the rest and of continuous parts."""
    if inner_derivatives([output]):  # on its break, one has no formula to differentiate
        return None
    for name in dict.fromkeys(names):
        with suppress(Failure):
            if _is_smooth_but_for(name, output, set(names) - {name}, point, constants):
                return name
    return None


def _is_smooth_but_for(
    name: str, output: Expr, others: set[str], point: Mapping[str, Expr], constants: Constants
) -> bool:
    outer = [expr for expr in in_order([output]) if not expr.names.isdisjoint(others)]
    parts = {arg for expr in outer for arg in expr.args}.union([output]).difference(outer)
    standing: dict[Expr, Expr] = {}
    values = dict(point)
    for part in (part for part in parts if part.names):
        if name not in part.names:
            standing[part] = exact_value(part, point, constants)
        elif judge(part, point, {name: 1}, 1, None, constants).kind in _CONTINUOUS:
            standing[part] = variable(f"(part {len(standing)})")  # no formula can hold this name
            values[standing[part].name] = exact_value(part, point, constants)
        else:
            return False
    with precision(_BITS):
        Balls(values, values, constants.deadline).value(substitute(output, standing))
    return True
