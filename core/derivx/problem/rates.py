"""Unknown functions at a point, where --at gives their values and rates: r=2,r'=0.5.

Each is replaced by its Taylor polynomial there, whose coefficients are the names r, r', r'' and so
on. At the point, that has the function's derivatives up to its degree. So every method and every
verdict applies to it as to any formula.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby, product
from math import factorial

from derivx.errors import InputError, listed
from derivx.graph.expr import (
    UNKNOWN,
    Expr,
    in_order,
    is_unknown_call,
    node,
    number,
    substitute,
    variable,
)
from derivx.graph.formula import Formula
from derivx.graph.implicit import roots_in_doubles
from derivx.graph.inner import derivative, with_names_of_rates, worked_out
from derivx.graph.layout import Layout
from derivx.notation.read.tokens import PRIME
from derivx.notation.write.printer import brief, show
from derivx.problem.values import Coordinate


def _calls(formula: Formula) -> list[Expr]:
    return [part for part in in_order(formula.expressions) if is_unknown_call(part)]


def _rates(call: Expr, degree: int) -> list[str]:
    return [call.op.removeprefix(UNKNOWN) + PRIME * count for count in range(degree + 1)]


def names_of_rates(formula: Formula, degree: int) -> list[str]:
    """Those that derivatives up to this order need. Each stands for one number."""
    arguments: dict[str, Expr] = {}
    for call in _calls(formula):
        letter = call.op.strip(UNKNOWN + PRIME)
        if (first := arguments.setdefault(letter, call.args[0])) is not call.args[0]:
            cause = f"{letter} is taken at both {brief(first)} and {brief(call.args[0])}"
            raise InputError(f"{cause}, and --at gives it one value", "Use a letter for each.")
    return sorted({name for call in _calls(formula) for name in _rates(call, degree)})


def only_arguments(formula: Formula) -> set[str]:
    """The names that need no value, as the t of r(t)."""
    plain = {call: number(1) for call in _calls(formula) if call.args[0].name}
    roots = formula.expressions
    elsewhere = [substitute(worked_out(root), plain).names for root in roots]
    return {call.args[0].name for call in plain}.difference(*elsewhere)


def implied_values(
    formula: Formula, given: Mapping[str, Coordinate], with_values: Collection[str]
) -> dict[str, Coordinate]:
    """In V = pi*r^2 with the rate of V, the value of V follows from that of r."""
    values = {name: each.value for name, each in given.items()}
    found = {}
    for left, right in (equation.args for equation in formula.equations if formula.unknowns):
        letter, value = (
            left.op.removeprefix(UNKNOWN),
            substitute(with_names_of_rates(right), values),
        )
        if is_unknown_call(left) and letter not in with_values and not value.names:
            found[letter] = Coordinate(show(value), value)
    return found


def varies_an_argument(formula: Formula, wrt: Collection[str], fixed: Collection[str]) -> str:
    """A variable in an argument that has no one value, or ""."""
    in_arguments = frozenset[str]().union(*(call.names for call in _calls(formula)))
    return min(in_arguments.intersection(wrt).difference(fixed), default="")


def with_derivatives_as_outputs(formula: Formula, layout: Layout) -> Formula:
    """For a table, in which each row has its own t. They are formulas in the rates."""
    entries = []
    for entry, column in product(formula.outputs, layout.columns):
        for name, run in groupby(layout.variables(column)):
            entry = derivative(entry, name, len(list(run)))
        entries.append(with_names_of_rates(entry))
    return formula._replace(outputs=tuple(entries), titles=tuple(layout.names), as_typed=formula)


def with_polynomials(
    formula: Formula, degree: int, wrt: Collection[str], point: Mapping[str, Expr]
) -> Formula:
    if varying := varies_an_argument(formula, wrt, point):
        cause = f"the values of {listed(formula.functions)} hold at one {varying}, which varies"
        raise InputError(cause, f"Give {varying} a value with --at, or define the functions.")
    centre = {name: point[name] for name in wrt if name in point}

    def built(op: str, *args: Expr) -> Expr:
        part = node(op, *args)
        if not is_unknown_call(part):
            return part
        return _polynomial(_rates(part, degree), node("-", args[0], substitute(args[0], centre)))

    equations = tuple(substitute(each, {}, built) for each in formula.equations)
    if formula.unknowns:
        outputs = roots_in_doubles(equations, formula.unknowns)
    else:
        outputs = [substitute(output, {}, built) for output in formula.outputs]
    return formula._replace(
        outputs=tuple(outputs), equations=equations, as_typed=formula, stands_in=True
    )


def _polynomial(rates: Sequence[str], distance: Expr) -> Expr:
    total = variable(rates[0])
    for power, rate in enumerate(rates[1:], 1):
        total = total + variable(rate) * distance**power / factorial(power)
    return total
