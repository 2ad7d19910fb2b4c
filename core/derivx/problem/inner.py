"""The derivatives inside a formula, before any point is known."""

from collections.abc import Iterable

from derivx.errors import InputError, listed
from derivx.exact.values import exact_value
from derivx.graph.expr import UNDEFINED, Expr, asked_in, in_order, is_unknown_call, node, substitute
from derivx.graph.formula import Formula
from derivx.graph.inner import inner_derivatives
from derivx.graph.walk import Failure
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.notation.write.printer import brief
from derivx.numbers.constants import Constants
from derivx.problem.variables import require_variables


def with_constants_settled(formula: Formula, timeout: float) -> Formula:
    """f'(0) may lie on a break of f, where the chain rule's formula is wrong.

    Symbolic answers and code use that formula alone, so the exact value takes its place.
    """
    roots = [*formula.outputs, *formula.equations]
    for inner in inner_derivatives(roots):
        require_variables([inner.body, inner.by], [inner.variable])
    constants = Constants(Deadline(timeout))
    try:
        settled = {
            part: node(part.op, *part.args[:2], _value(part, constants), part.args[3])
            for part in in_order(roots)
            if asked_in(part) and _is_on_a_break(part, constants)
        }
    except OutOfTime:
        cause = f"a constant derivative is not settled within the timeout of {timeout:g} s"
        raise InputError(cause, "Give a longer --timeout.") from None

    def rebuilt(parts: Iterable[Expr]) -> tuple[Expr, ...]:
        return tuple(substitute(part, settled) for part in parts)

    if not settled:
        return formula
    missing = [brief(part) for part, new in settled.items() if new.args[2] is UNDEFINED]
    warnings = [f"no value is found for {listed(missing)}."] if missing and formula.names else []
    return formula._replace(
        outputs=rebuilt(formula.outputs),
        equations=rebuilt(formula.equations),
        warnings=(*formula.warnings, *warnings),
    )


def _is_on_a_break(part: Expr, constants: Constants) -> bool:
    is_constant = not (part.names or any(map(is_unknown_call, in_order([part]))))
    return is_constant and constants.ball(part, 128) is None


def _value(constant: Expr, constants: Constants) -> Expr:
    try:
        return exact_value(constant, {}, constants)
    except Failure:
        return UNDEFINED
