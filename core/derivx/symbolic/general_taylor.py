"""A Taylor polynomial whose coefficients are formulas: in parameters, or in a name for the centre.

Like any symbolic derivative, it holds where the formula is smooth. Sample values of the parameters
show that the centre is such a place.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import cycle
from math import factorial

from derivx.errors import InputError
from derivx.exact.derivatives import Finding
from derivx.exact.verdict import judge
from derivx.graph.borders import Kind, borders
from derivx.graph.expr import (
    Enclosed,
    Expr,
    number,
    packed,
    simplified,
    substitute,
    variable,
)
from derivx.graph.forward import Formulas
from derivx.graph.inner import derivative, worked_out
from derivx.graph.partials import NodeLimit, up_to_degree
from derivx.graph.walk import Failure
from derivx.isolation.deadline import OutOfTime
from derivx.isolation.jobs import Job
from derivx.notation.write.printer import with_calls
from derivx.numbers.balls import Balls, from_fraction
from derivx.numbers.constants import Constants
from derivx.numbers.precision import precision
from derivx.problem.binder import Problem
from derivx.symbolic.polynomial import (
    Coefficient,
    Orders,
    factorials,
    line,
    polynomial,
    terms_up_to,
)
from derivx.symbolic.record import Taylor, Written
from derivx.symbolic.unknown_calls import has_unknown_calls, with_samples

_TIDYING_SECONDS = 6.0
_BITS = 256
# Values for the parameters, in turn. A fraction over 1009 lies on no border that people write.
_SAMPLES = [
    [Fraction(count, 1009) for count in counts]
    for counts in (
        (311, 607, 157),
        (2203, 1301, 3407),
        (1301, 5003, 419),
        (-311, 607, -157),
        (311, -2203, 157),
        (-2203, -1301, -3407),
    )
]
_HOLDS = "the polynomial holds for values at which the formula is smooth at the centre."
_ON_A_BREAK = (
    "at every value tried, the centre lies on a break of the formula, or outside its domain."
    " Give each name a number, for a verdict"
)


def general_taylor(problem: Problem, degree: int) -> Taylor:
    try:
        return _General(problem, degree).taylor()
    except OutOfTime:
        cause = "the coefficients are past the limit of size or time"
        raise InputError(cause, "Lower the degree, or give each name a number.") from None


class _General:
    def __init__(self, problem: Problem, degree: int) -> None:
        assert problem.formula
        self.degree = degree
        self.curve = curve = problem.curve
        self.values = {name: given.value for name, given in problem.centre.items()}
        self.wrt = (curve.parameter,) if curve else problem.wrt
        labelled = zip(problem.formula.labels, problem.formula.outputs, strict=True)
        self.outputs = curve.outputs if curve else dict(labelled)
        self.constants = Constants(NodeLimit(problem.options.timeout))
        self.seconds = min(problem.options.timeout, _TIDYING_SECONDS)
        self.terms = terms_up_to(degree, len(self.wrt))

    def taylor(self) -> Taylor:
        variables = (self.curve.name,) if self.curve else self.wrt
        empty = Taylor(variables=variables, labels=tuple(self.outputs))
        found, failure = [], None
        for label, output in self.outputs.items():
            coefficients = self._where_smooth(output)
            if coefficients is None:
                coefficients, reason = self._in_a_hole(output)
                failure = label, Finding("hole" if coefficients else "undecided", reason=reason)
            if not coefficients:
                return empty._replace(failure=failure)
            found += coefficients
        middle = [self.curve.along] if self.curve else map(variable, self.wrt)
        found = self._tidied([*map(self._at_centre, map(worked_out, middle)), *found])
        centre, count = dict(zip(variables, found, strict=False)), len(self.terms)
        rows = [found[start : start + count] for start in range(len(centre), len(found), count)]
        polynomials = [self._polynomial(row, centre) for row in rows]
        if failure:
            return empty._replace(failure=failure, filled=polynomials)
        return empty._replace(
            polynomials=polynomials,
            powers=self.terms,
            formulas=[[Written.of(each, {}) for each in row] for row in rows],
            tangents=[self._tangent(row, centre) for row in rows if self.degree == 1],
            notes=[_HOLDS] if any(each.names for each in found) and self._may_break else [],
        )

    @property
    def _may_break(self) -> bool:
        return bool(self.curve) or any(b.zero.names for b in borders(self.outputs.values()))

    def _polynomial(self, row: Sequence[Expr], centre: Mapping[str, Expr]) -> Written:
        shown = dict(zip(self.terms, map(Coefficient.from_closed_form, row), strict=True))
        return Written.of(polynomial(shown, centre), {})

    def _tangent(self, row: Sequence[Expr], centre: Mapping[str, Expr]) -> Written:
        intercept, *slopes = row
        for slope, middle in zip(slopes, centre.values(), strict=True):
            intercept = intercept - slope * middle
        shown = map(Coefficient.from_closed_form, [*self._tidied([intercept]), *slopes])
        return Written.of(line(dict(zip(self.terms, shown, strict=True)), list(centre)), {})

    def _at_centre(self, expr: Expr) -> Expr:
        def built(op: str, *args: Expr) -> Expr:
            part = simplified(op, *args)
            is_plain = not (part.names or has_unknown_calls(part))
            return self.constants.build(op, *args) if is_plain else part

        return substitute(expr, self.values, built)

    def _where_smooth(self, output: Expr) -> list[Expr] | None:
        deadline, found = self.constants.deadline, dict[Orders, Expr]()
        if curve := self.curve:
            orders = range(self.degree + 1)
            slopes = [
                derivative(output, curve.parameter, n, curve.along, "", deadline) for n in orders
            ]
            found = {(order,): worked_out(slope) for order, slope in enumerate(slopes)}
            output = slopes[min(self.degree, 1)]
        if not any(map(partial(self._is_smooth, output), _SAMPLES)):
            return None
        plain = worked_out(output)
        found = found or dict(up_to_degree(plain, self.wrt, self.degree, Formulas(), deadline))
        return [self._at_centre(found[orders]) / factorials(orders) for orders in self.terms]

    def _parameters(self, expr: Expr) -> list[str]:
        return sorted(substitute(expr, self.values).names)

    def _is_smooth(self, output: Expr, sample: Sequence[Fraction]) -> bool:
        output = with_samples(output)
        parameters = dict(zip(self._parameters(output), map(number, cycle(sample)), strict=False))
        point = {name: substitute(value, parameters) for name, value in self.values.items()}
        with precision(_BITS), suppress(Failure):
            Balls(parameters | point, self.wrt, self.constants.deadline).value(output)
            return True
        return False

    def _in_a_hole(self, output: Expr) -> tuple[list[Expr], str]:
        """The coefficients of the filled function, if there is one; and the reason for the verdict.

        The germs run with constants for the parameters that no formula gives, so these stay apart.
        """
        has_seams = any(border.kind is Kind.SEAM for border in borders([output]))
        if has_seams or self.curve or len(self.wrt) > 1 or has_unknown_calls(output):
            return [], _ON_A_BREAK
        names = self._parameters(output)
        pairs = zip(names, cycle(_SAMPLES[0]), strict=False)
        standing: dict[str, Expr] = {n: Enclosed(partial(from_fraction, v)) for n, v in pairs}
        point = standing | {name: substitute(v, standing) for name, v in self.values.items()}
        back = {constant: variable(name) for name, constant in standing.items()}
        coefficients, reason = [], _ON_A_BREAK
        for order in range(self.degree + 1):
            verdict = judge(output, point, {self.wrt[0]: 1}, order, None, self.constants)
            left, right = verdict.sided
            if not (verdict.kind == "hole" and isinstance(left, Expr) and left is right):
                return [], _ON_A_BREAK
            coefficients.append(substitute(left, back) / factorial(order))
            reason = verdict.reason
        return coefficients, reason

    def _tidied(self, formulas: Sequence[Expr]) -> list[Expr]:
        """Those that are not reached in time stay as they are."""
        typed = packed([*map(with_calls, self.outputs.values()), *self.values.values()])
        job = Job(
            "derivx.symbolic.drafting:tidied_forms", packed(formulas), typed, seconds=self.seconds
        )
        tidied = list(job.results())
        return [*tidied, *formulas[len(tidied) :]]
