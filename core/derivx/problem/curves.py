"""A parametric curve: --wrt names a definition, as the x of x = t^2; y = t^3."""

from collections.abc import Mapping
from typing import NamedTuple

from derivx.errors import InputError
from derivx.graph.expr import Expr
from derivx.graph.formula import Formula
from derivx.graph.inner import derivative
from derivx.graph.layout import Layout
from derivx.graph.partials import NodeLimit
from derivx.isolation.deadline import OutOfTime
from derivx.notation.read.curves import parameter_of, require_one_meaning
from derivx.problem.options import Options


class Curve(NamedTuple):
    name: str
    along: Expr
    """The definition of `name`."""
    parameter: str
    outputs: Mapping[str, Expr]
    """The other coordinates, by their labels."""
    order: int

    def layout(self, order: int = 0) -> Layout:
        """As it was asked for; or of a lower order."""
        return Layout(tuple(self.outputs), (self.name,), order or self.order)


def curve_in(formula: Formula, options: Options, name: str, along: Expr) -> Curve:
    if len(options.wrt) > 1 or options.partial:
        cause = f"{name} is defined in the formula, so it is no variable beside others"
        raise InputError(cause, f"For the slope of a parametric curve, give --wrt {name} alone.")
    if formula.asked:
        cause = f"{name} is defined in the formula, so no sign before all of it can be by {name}"
        raise InputError(cause, f"Leave out the sign, and give --wrt {name}.")
    parameter = parameter_of(name, along, formula.signature)
    pairs = zip(formula.labels, formula.outputs, strict=True)
    if not (outputs := {label: output for label, output in pairs if label != name}):
        cause = f"{name} is defined in the formula, and nothing else is there to differentiate"
        raise InputError(cause, f"Give --wrt {parameter}, or add another coordinate.")
    for output in outputs.values() if name in formula.intermediates else ():
        require_one_meaning(name, along, output)
    return Curve(name, along, parameter, outputs, options.order)


def with_slopes_as_outputs(formula: Formula, curve: Curve, timeout: float) -> Formula:
    """They are formulas in the parameter, whose values are the answer."""
    budget = NodeLimit(timeout)
    try:
        slopes = tuple(
            derivative(output, curve.parameter, curve.order, curve.along, deadline=budget)
            for output in curve.outputs.values()
        )
    except OutOfTime:
        cause = f"order {curve.order} along this curve is past the limit of size or time"
        raise InputError(cause, "Give a lower order.") from None
    titles = curve.layout().names
    return formula._replace(
        outputs=slopes,
        titles=tuple(titles),
        has_derivatives=True,
        as_typed=formula,
    )
