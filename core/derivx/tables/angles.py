"""Columns in degrees that reach a circular function as they are, and the opposite slip."""

from collections.abc import Iterator, Mapping
from math import pi
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import COMPARISONS, PI, Expr, in_order, substitute, variable
from derivx.notation.read.builders import from_degrees
from derivx.problem.binder import Problem
from derivx.problem.uncertainties import COLUMN
from derivx.tables.read.shape import Shape
from derivx.tables.read.units import names_degrees, names_radians

# A conversion multiplies by 0.01745. So a small factor holds one, and perhaps a multiple of the
# angle too. With pi in it, any factor below pi itself is taken to hold one.
_LARGEST_CONVERSION, _LARGEST_WITH_PI = 0.11, 3.0
_HUGE = 1e300


class _Factor(NamedTuple):
    """The size of a constant by which a column has been multiplied."""

    size: float = 1.0
    has_pi: bool = False

    def times(self, other: "_Factor", power: int = 1) -> "_Factor":
        size = other.size if power > 0 else 1 / other.size if other.size else 0.0
        return _Factor(self.size * size, self.has_pi or other.has_pi)

    @property
    def excess(self) -> float:
        """Above 1, the factor is too large to be a conversion."""
        return self.size / (_LARGEST_WITH_PI if self.has_pi else _LARGEST_CONVERSION)


def unconverted_degrees(problem: Problem, shape: Shape) -> list[str]:
    """The warnings."""
    columns = {name: at for name, at in shape.used.items() if not name.startswith(COLUMN)}
    in_degrees, in_radians = (
        [name for name, place in columns.items() if any(map(names_it, shape.with_units(place)))]
        for names_it in (names_degrees, names_radians)
    )
    if not ((in_degrees or in_radians) and (formula := problem.formula)):
        return []
    given = {name: at for name, at in problem.constants.items() if name not in formula.unknowns}
    roots = [substitute(root, given) for root in formula.expressions]
    warnings = []
    for name in in_degrees:
        if function := next(_reached(name, roots), None):
            warnings.append(
                f"the column {shape.titles[columns[name]]} is in degrees, but {function} takes"
                f" radians. To convert it, write {name}°, as in {function}({name}°)."
            )
    for name in in_radians:
        if from_degrees(variable(name)) in in_order(roots):
            warnings.append(
                f"the column {shape.titles[columns[name]]} is in radians, but is converted as if"
                f" it were in degrees. Write {name} alone."
            )
    return warnings


def _reached(name: str, roots: list[Expr]) -> Iterator[str]:
    """The circular functions that get the name without a conversion."""
    constants = {PI: _Factor(pi, has_pi=True)}  # the constant factor of each part
    factors: dict[Expr, _Factor] = {}  # the largest that the name has in each part that holds it
    for expr in in_order(roots):
        constants.setdefault(expr, _constant_factor(expr, constants))
        entry = FUNCTIONS.get(expr.op)
        if entry and entry.trig and not entry.trig.is_hyperbolic:
            if (factor := factors.get(expr.args[0])) and factor.excess > 1:
                yield expr.op
        elif expr.name == name:
            factors[expr] = _Factor()
        elif found := list(_factors_in(expr, factors, constants)):
            factors[expr] = max(found, key=lambda factor: factor.excess)


def _constant_factor(expr: Expr, constants: Mapping[Expr, _Factor]) -> _Factor:
    if expr.rational is not None:
        return _Factor(float(abs(expr.rational)) if abs(expr.rational) < _HUGE else _HUGE)
    if expr.op in ("*", "/"):
        left, right = (constants[arg] for arg in expr.args)
        return left.times(right, 1 if expr.op == "*" else -1)
    return constants[expr.args[0]] if expr.op == "neg" else _Factor()


def _factors_in(
    expr: Expr, factors: Mapping[Expr, _Factor], constants: Mapping[Expr, _Factor]
) -> Iterator[_Factor]:
    if expr.op == "*":
        for one, other in (expr.args, expr.args[::-1]):
            if one in factors:
                yield factors[one].times(constants[other])
    elif expr.op == "/":
        top, bottom = expr.args
        if top in factors and not bottom.names:  # a ratio of two angles has no unit
            yield factors[top].times(constants[bottom], -1)
    else:
        args = expr.args[2:] if expr.op in COMPARISONS else expr.args
        yield from (factors[arg] for arg in args if arg in factors)
