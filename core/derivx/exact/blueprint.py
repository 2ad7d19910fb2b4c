"""The verdict at one point on a break, as a blueprint for every point that is like it.

The germs are run with a name in place of each value of the point. Whenever they need the sign of a
formula in those names, it is taken at the sample point, and noted as a condition. Any other point
that meets the conditions would take the same path, so it has the same status, and the same formulas
for its numbers.
"""

from collections.abc import Mapping, Sequence
from math import factorial
from typing import Any, NamedTuple

from derivx.exact.derivatives import Exact, worst
from derivx.exact.germs import Germs
from derivx.graph.expr import ZERO, Differentiation, Expr, node, simplified, substitute, variable
from derivx.graph.forward import Formulas, partial
from derivx.graph.layout import Layout
from derivx.graph.partials import Partials
from derivx.graph.walk import Failure, Steps, Unclear
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.numbers.balls import Balls
from derivx.numbers.constants import Constants
from derivx.numbers.expansion import Expansion, Scale, constant
from derivx.numbers.exponents import Exponent
from derivx.numbers.precision import precision
from derivx.numbers.waves import has_waves, is_wave

FROZEN = "@"
"""Before a name, it stands for that name's value at the point, which does not move."""
_DEEPEST = 8  # the formulas of the coefficients grow quickly
_SECONDS = 5.0


class Blueprint(NamedTuple):
    smooth: list[Expr]
    """These must be clear of breaks."""
    signs: dict[Expr, int]
    status: str
    values: list[Expr | None]
    entries: list[Expr | None]


class _OnlyHere(Exception):
    """The analysis depends on the point in a way that no condition states."""


class _SampleConstants(Constants):
    """Formulas in the frozen names, judged at the sample. What is asked of them is noted."""

    def __init__(self, sample: Mapping[str, Expr], deadline: Deadline) -> None:
        super().__init__(deadline, _SampleGerms)
        self.sample = {**sample, **{FROZEN + name: value for name, value in sample.items()}}
        self.plain = Constants(deadline)
        self.signs: dict[Expr, int] = {}
        self.smooth: dict[Expr, None] = {}
        self.floors: set[Expr] = set()
        self._balls_here = Balls(self.sample, self.sample, deadline)

    def _here(self, formula: Expr) -> Expr:
        return substitute(formula, self.sample, simplified)

    def is_smooth(self, expr: Expr) -> bool:
        try:
            with precision(128):
                self._balls_here.value(expr)
        except Failure:
            return False
        self.smooth[expr] = None
        return True

    def ball(self, constant: Expr, bits: int) -> Any:
        return self.plain.ball(self._here(constant), bits)

    def build(self, op: str, *args: Expr) -> Expr:
        return simplified(op, *args) if any(a.names for a in args) else self.plain.build(op, *args)

    def are_apart(self, one: Expr, other: Expr) -> bool:
        if not all(map(is_wave, one.names | other.names)):
            raise _OnlyHere
        return self.plain.are_apart(one, other)

    def sign(self, constant: Expr) -> int:
        if has_waves(constant):
            if not all(map(is_wave, constant.names)):
                raise _OnlyHere
            return self.plain.sign(constant)
        try:
            found = self.plain.sign(self._here(constant))
        except Unclear:
            raise _OnlyHere from None
        if constant.names:
            self.signs[constant] = found
        return found

    def floor(self, constant: Expr) -> tuple[Expr, bool]:
        if not constant.names:
            return self.plain.floor(constant)
        if has_waves(constant):
            raise _OnlyHere
        self.floors.add(whole := node("floor", constant))
        return whole, not self.sign(constant - whole)

    def exponent(self, constant: Expr) -> Exponent:
        if constant.names:
            raise _OnlyHere
        return self.plain.exponent(constant)


class _SampleGerms(Germs):
    constants: _SampleConstants

    def step(self, expr: Expr) -> Steps[Expansion]:
        if not expr.names or expr.rational is not None or has_waves(expr):
            return (yield from super().step(expr))
        if expr in self.constants.floors:
            return constant(expr)
        if self.constants.is_smooth(expr):
            found = self._from_derivatives(expr)
        else:
            found = yield from super().step(expr)
        # A coefficient that is zero here is dropped, so that the two sides share their formulas.
        return found._replace(
            terms=tuple(term for term in found.terms if not self._is_zero(term[1]))
        )

    def _is_zero(self, coefficient: Expr) -> bool:
        if not coefficient.names or has_waves(coefficient):
            return False
        ball = self.constants.ball(coefficient, 128)
        return ball is not None and ball.contains(0) and not self.constants.sign(coefficient)

    def _from_derivatives(self, expr: Expr) -> Expansion:
        """A smooth part is taken whole. Which branches it takes then makes no condition."""
        if (depth := self.series.depth) > _DEEPEST:
            raise _OnlyHere
        terms = []
        for order in range(depth + 1):
            coefficient = substitute(expr, self.point, simplified) / factorial(order)
            terms.append((Scale(power=-order), coefficient))
            expr = sum(
                (partial(expr, n) * part for n, part in self.direction.items() if part), ZERO
            )
            if expr is ZERO:
                return self.series.collect(terms, None, False)
        return self.series.collect(terms, Scale(power=-depth - 1), False)

    def _constant_power(self, base: Expansion, exponent: Expr) -> Expansion:
        if exponent.names:
            raise _OnlyHere
        return super()._constant_power(base, exponent)

    def _inner_derivative(self, asked: Differentiation, zero: Expr) -> Steps[Expansion]:
        raise _OnlyHere

    def _require_slopes(self, call: Expr, system: Any) -> None:
        raise _OnlyHere


class _AsFormulas:
    """The evaluator whose numbers are formulas in the frozen names."""

    zero = ZERO

    def __init__(
        self, point: dict[str, Expr], wrt: Sequence[str], constants: _SampleConstants
    ) -> None:
        self.point = point
        self._constants = constants
        self._partials = Partials(Formulas(), wrt, constants.deadline)

    def is_clear(self, expr: Expr) -> bool:
        return self._constants.is_smooth(expr)

    def formula(self, expr: Expr, names: Sequence[str]) -> Expr:
        found: Expr = self._partials(expr, names)
        return found

    def derivative(self, expr: Expr, names: Sequence[str]) -> Expr:
        return substitute(self.formula(expr, names), self.point)

    def constant(self, constant: Expr) -> Expr:
        return constant

    def text(self, constant: Expr) -> None:
        """A table shows no one-sided derivatives."""


def blueprint_at(
    outputs: Sequence[Expr],
    sample: Mapping[str, Expr],
    layout: Layout,
    side: str | None,
    timeout: float,
) -> Blueprint | None:
    """None if the point is on no break, or if its verdict cannot be shared."""
    constants = _SampleConstants(sample, Deadline(min(timeout, _SECONDS)))
    frozen = {name: variable(FROZEN + name) for name in sample}
    evaluator = _AsFormulas(frozen, layout.wrt, constants)
    exact = Exact(outputs, frozen, layout, side=side, constants=constants, evaluator=evaluator)
    try:
        findings, values = exact.findings, exact.values
    except (_OnlyHere, OutOfTime):
        return None
    is_undecided = any(entry.status == "undecided" and not entry.is_joint for entry in findings)
    is_on_a_break = 0 in constants.signs.values()
    if exact.unsettled or is_undecided or not is_on_a_break:
        return None
    failure = worst(findings)
    status = "ok" if failure is None else findings[failure].status
    entries = [entry.number for entry in findings]
    return Blueprint(list(constants.smooth), constants.signs, status, values, entries)
