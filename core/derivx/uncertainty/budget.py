"""The uncertainty budget at one point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from derivx.errors import InputError, clipped
from derivx.exact.derivatives import Exact
from derivx.exact.digits import DOUBLE_DIGITS, Proven
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.graph.expr import Expr, variable
from derivx.graph.layout import Layout
from derivx.graph.walk import Failure
from derivx.isolation.deadline import Deadline, OutOfTime, until
from derivx.notation.write.printer import brief
from derivx.numbers.balls import Balls
from derivx.numbers.precision import precision
from derivx.problem.binder import Problem
from derivx.uncertainty.nearby import Nearby, factor_of
from derivx.uncertainty.rounding import context, significant
from derivx.uncertainty.second_order import MATTERS, added_variance, outputs_of
from derivx.uncertainty.straying import strays

_SECONDS_FOR_CHECKS = 5.0
# Python's decimals take exponents of 18 digits, and a variance is a product of four numbers.
_EXPONENT_DIGITS = 16
_TOO_CURVED = "is too far from linear for this budget"


class Input(NamedTuple):
    name: str
    value: Decimal
    uncertainty: Decimal
    sensitivity: Decimal
    contribution: Decimal
    share: Decimal | None
    """Of the variance, with half of each covariance term. None if the variance is 0."""


class Budget(NamedTuple):
    """Of one output."""

    label: str
    value: Decimal
    combined: Decimal
    second_order: Decimal | None
    """The combined uncertainty with the second-order terms, if they could be found."""
    inputs: Sequence[Input]
    """The largest contribution first."""
    correlations: Sequence[Decimal | None]
    """With each output."""
    warnings: Sequence[str]


def budgets(problem: Problem) -> list[Budget]:
    """The problem has a point, at which the gradient exists."""
    # Twice the digits, since a variance is a square, and correlated terms may cancel.
    digits = 2 * max(problem.options.digits or 0, DOUBLE_DIGITS) + 20
    with localcontext(context(digits)), np.errstate(all="ignore"):
        return list(_Budgets(problem, digits).all())


class _Budgets:
    def __init__(self, problem: Problem, digits: int) -> None:
        assert problem.formula and problem.uncertainties
        self.formula, self.given, self.digits = problem.formula, problem.uncertainties, digits
        self.point, self.names = problem.constants, problem.uncertainties.names
        layout = Layout(self.formula.labels, self.names, 1)
        options = replace(problem.options, digits=digits)
        exact = exact_at(self.formula, self.point, layout, options)
        self.sensitivities = layout.rows([_decimal(entry.number) for entry in exact.findings])
        self.values = [*map(_decimal, exact.values)]
        constants = Exact((), self.point, Layout((), (), 1), digits, timeout=options.timeout)
        self.inputs = [_decimal(constants.value(variable(name))) for name in self.names]
        self.sizes = [_decimal(constants.value(size)) for size in self.given.sizes.values()]
        self.correlations = [
            (self.names.index(a), self.names.index(b), _decimal(constants.value(value)))
            for (a, b), value in self.given.correlations.items()
        ]
        self.seconds = min(options.timeout, _SECONDS_FOR_CHECKS)
        values = {name: np.array([to_double(value)]) for name, value in self.point.items()}
        sizes = {name: np.array([float(u)]) for name, u in zip(self.names, self.sizes, strict=True)}
        self.region = values, sizes, factor_of(self.given.matrix())

    def _correlated(self, terms: Sequence[Decimal]) -> list[Decimal]:
        """The matrix of correlations, times a vector."""
        found = list(terms)
        for a, b, correlation in self.correlations:
            found[a] += correlation * terms[b]
            found[b] += correlation * terms[a]
        return found

    def _covariance(self, one: Sequence[Decimal], other: Sequence[Decimal]) -> Decimal:
        """0 if nothing but rounding is left of it."""
        terms = [a * b for a, b in zip(one, self._correlated(other), strict=True)]
        size = max(map(abs, one)) * max(map(abs, other))
        total = sum(terms, Decimal())
        return total if abs(total) > size.scaleb(5 - self.digits) else Decimal()

    def all(self) -> Iterator[Budget]:
        rows = [[c * u for c, u in zip(row, self.sizes, strict=True)] for row in self.sensitivities]
        combined = [max(self._covariance(row, row), Decimal()).sqrt() for row in rows]
        for index, (label, output) in enumerate(
            zip(self.formula.labels, outputs_of(self.formula), strict=True)
        ):
            terms, own = rows[index], combined[index]
            pairs = zip(terms, self._correlated(terms), strict=True)
            shares = [a * b / own**2 if own else None for a, b in pairs]
            columns = self.names, self.inputs, self.sizes, self.sensitivities[index]
            inputs = map(Input, *columns, map(abs, terms), shares)
            correlations = [
                self._covariance(terms, row) / (own * other) if own and other else None
                for row, other in zip(rows, combined, strict=True)
            ]
            second, warnings = self._second_order(label, output, own)
            yield Budget(
                label,
                self.values[index],
                own,
                second,
                sorted(inputs, key=lambda line: -line.contribution),
                correlations,
                [*warnings, *self._from_samples(label, output, terms, bool(warnings))],
            )

    def _second_order(
        self, label: str, output: Expr, first: Decimal
    ) -> tuple[Decimal | None, list[str]]:
        deadline = Deadline(self.seconds)
        try:
            added = added_variance(output, self.given, deadline)
            with precision(4 * self.digits + 256):
                ball = Balls(self.point, (), deadline).value(added)
                text = "0" if ball.contains(0) else ball.mid().str(self.digits, radius=False)
        except (Failure, OutOfTime) as failure:
            why = "they take too long" if isinstance(failure, OutOfTime) else "they may not exist"
            return None, [
                f"the uncertainty of {label} is not checked by second-order terms: {why}."
            ]
        if _is_in_range(text):
            total = first**2 + Decimal(text)
        else:  # either nothing beside the first order, or everything
            total = first**2 if "e-" in text else Decimal(-1)
        if total < 0:
            return None, [f"{label} {_TOO_CURVED}: its second-order terms outweigh the first."]
        second = total.sqrt()
        if abs(second - first) > first * Decimal(MATTERS):
            old, new = (significant(size, 3) for size in (first, second))
            return second, [
                f"second-order terms change the uncertainty of {label} from {old} to {new}."
            ]
        return second, []

    def _from_samples(
        self, label: str, output: Expr, terms: Sequence[Decimal], is_curved: bool
    ) -> list[str]:
        """The warnings that come from values of f around the point."""
        deadline, warnings = Deadline(self.seconds), []
        nearby = Nearby(*self.region, deadline)
        try:
            with until(deadline):
                if not is_curved and strays(output, *self.region, np.array(terms, float)[:, None]):
                    why = "it strays from its tangent by more than its uncertainty"
                    warnings.append(f"{label} {_TOO_CURVED}: {why}.")
                place = int(np.max(nearby.value(output)))
                branches = any(np.any(nearby.value(each)) for each in self.formula.conditions)
        except OutOfTime:
            late = "the search for a break near the point takes too long, and is left out."
            return [*warnings, late]
        if branches:
            warnings.append(
                "the code may take another branch within three standard uncertainties of the point,"
                " so the uncertainty may be far off."
            )
        if place:
            part = "the equation" if self.formula.unknowns else brief(nearby.parts[place - 1], 40)
            warnings.append(
                f"{part} has a break or the edge of its domain within three standard uncertainties"
                " of the point, so the uncertainty may be far off."
            )
        return warnings


def _decimal(number: Proven | None) -> Decimal:
    if number is None:
        raise InputError(
            "the budget has a number that cannot be proven", "Give a longer --timeout."
        )
    if not _is_in_range(number.decimal):
        cause = f"the budget has the number {clipped(number.short)}, past the limit of its range"
        raise InputError(cause, "Take the logarithm of the formula, or change the units.")
    return Decimal(number.decimal)


def _is_in_range(text: str) -> bool:
    return len(text.partition("e")[2].lstrip("+-")) <= _EXPONENT_DIGITS
