"""The rows of a formula as people read them: rounded, and each value with its uncertainty.

A number in doubles is known only within a tolerance. It is rounded if all of that interval rounds
alike. Otherwise the exact method gives its digits, so that nothing is rounded twice.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial

from derivx.exact.digits import DOUBLE_DIGITS
from derivx.numeric.methods import EXACT, asked
from derivx.problem.binder import Problem
from derivx.tables.compute.answers import Answers, RowsOfAFormula
from derivx.tables.compute.exact_rows import ExactRows
from derivx.tables.compute.storing import TOLERANCE
from derivx.tables.read.block import Block
from derivx.uncertainty.rounding import context, reported, significant

USUAL_DIGITS = 10
"""The tolerance leaves the last of these open in about one number of a hundred."""
_KNOWN_DIGITS = 12  # of an uncertainty
_VALUE_DIGITS = 60  # of a proven value that is then rounded to its uncertainty
_MARGIN = 1.01 * TOLERANCE  # for the rounding of the interval's own ends


def to_digits(value: Decimal, digits: int) -> str:
    """As the exact method writes its numbers."""
    if not value:
        return "0"
    rounded = context(digits).plus(value)
    exponent = rounded.adjusted()
    if -5 < exponent < digits:
        return f"{rounded:.{digits - 1 - exponent}f}"
    return f"{rounded:.{digits - 1}e}"


def _if_settled(number: float, written: Callable[[Decimal], str]) -> str | None:
    """The text that every value within the tolerance of the number has."""
    low, high = (written(Decimal(number * (1 + sign * _MARGIN))) for sign in (-1, 1))
    return low if low == high else None


def _with_digits(problem: Problem, digits: int | None) -> Problem:
    return problem._replace(options=replace(problem.options, digits=digits))


class RoundedRows:
    def __init__(self, problem: Problem, rows_of: Callable[[Problem], RowsOfAFormula]) -> None:
        self._rows = rows_of(_with_digits(problem, None))
        self.layout = layout = problem.layout()
        methods = asked(problem.options, problem.source.abilities)
        self._given_digits = problem.options.digits
        self._digits = self._given_digits or (DOUBLE_DIGITS if EXACT in methods else USUAL_DIGITS)
        self._has_uncertainties = bool(problem.uncertainties)

        # The columns: values, the entries by each floating-point method, the proven entries.
        count = len(layout.outputs) if layout.order else 0  # at order 0 the entries are the values
        has_entries = EXACT in methods or not methods
        self._width = count + len(layout.names) * max(len(methods), 1)
        self._by_methods = range(count, self._width - has_entries * len(layout.names))
        self._exact = ExactRows(_with_digits(problem, self._digits), bool(count), has_entries)
        self._exact_values = ExactRows(_with_digits(problem, _VALUE_DIGITS), True, False)

    @property
    def headings(self) -> list[str]:
        return self._rows.headings[: self._width]

    def __call__(self, block: Block) -> Answers:
        answers = self._rows(block)
        count = len(self.layout.outputs)
        proofs = _Proofs(self._exact, block, self._width)
        value_proofs = _Proofs(self._exact_values, block, count)
        for row, numbers in enumerate(answers.numbers.tolist()):
            for column, number in enumerate(numbers[: self._width]):
                has_size = self._has_uncertainties and column < count
                size = numbers[self._width + column] if has_size else math.nan
                if column in self._by_methods:
                    text = self._of_a_method(number)
                elif not math.isfinite(number):
                    text = self._beyond_doubles(answers, row, column, proofs, size)
                elif math.isfinite(size):
                    text = _reported(number, size, partial(value_proofs.text, row, column))
                else:
                    text = self._rounded(number, partial(proofs.text, row, column))
                if text:
                    answers.texts.setdefault(column, {})[row] = text
        answers.numbers = answers.numbers[:, : self._width]
        return answers

    def _of_a_method(self, number: float) -> str | None:
        """Its wrong digits are what it is asked for, so only --digits takes them away."""
        if self._given_digits and math.isfinite(number):
            return to_digits(Decimal(number), self._given_digits)
        return None

    def _rounded(self, number: float, proof: Callable[[], str | None]) -> str:
        text = _if_settled(number, partial(to_digits, digits=self._digits)) or proof()
        return self._trimmed(text or _as_far_as_known(number, self._digits))

    def _beyond_doubles(
        self, answers: Answers, row: int, column: int, proofs: "_Proofs", size: float
    ) -> str | None:
        if not (known := answers.texts.get(column, {}).get(row)):
            return None
        text = self._trimmed(proofs.text(row, column) or known)
        return f"{text} ± {significant(Decimal(size), 2)}" if math.isfinite(size) else text

    def _trimmed(self, text: str) -> str:
        """Without --digits, a number reads as a double does: 0.25, 4.0 and 1e-7."""
        if self._given_digits:
            return text
        return "0.0" if text == "0" else re.sub(r"\.0+(?=e)|(\.[0-9]+?)0*(?=e|$)", r"\1", text)


def _as_far_as_known(number: float, digits: int) -> str:
    """For a row whose proof takes too long. Of two counts of digits, one is far from a tie."""
    counts = (min(digits, USUAL_DIGITS), min(digits, USUAL_DIGITS) + 1)
    return next(filter(None, (_if_settled(number, partial(to_digits, digits=n)) for n in counts)))


def _reported(value: float, size: float, proof: Callable[[], str | None]) -> str:
    uncertainty = context(_KNOWN_DIGITS).create_decimal(size)

    def written(number: Decimal) -> str:
        # Zeros at the end tell `reported` that the number is known that far.
        return reported(Decimal(to_digits(number, _VALUE_DIGITS)), uncertainty)

    if text := _if_settled(value, written):
        return text
    return reported(Decimal(proof() or _as_far_as_known(value, USUAL_DIGITS)), uncertainty)


class _Proofs:
    """The exact method's texts for a block, each row worked out when it is first needed."""

    def __init__(self, exact: ExactRows, block: Block, width: int) -> None:
        self._exact = exact
        self._block = block
        self._answers = Answers(block, width)
        self._last_row: int | None = None

    def text(self, row: int, column: int) -> str | None:
        if row != self._last_row:
            self._exact.answer(self._block, row, self._answers)
            self._last_row = row
        return self._answers.texts.get(column, {}).get(row)
