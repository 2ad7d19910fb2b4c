"""The exact method at one point.

Where balls prove a formula smooth, their precision rises until the digits are fixed. On a break,
germs give a verdict instead.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol

from derivx import limits
from derivx.exact import digits as figures
from derivx.exact.attempts import Prover
from derivx.exact.digits import Proven
from derivx.exact.directions import Directions, Mix, are_separate, mixed, polarised
from derivx.exact.values import exact_value, undefined_part
from derivx.exact.verdict import SIDES, Slope
from derivx.graph.expr import Expr
from derivx.graph.layout import Column, Layout
from derivx.graph.walk import Failure, Unclear, Undefined
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.lazy import lazy
from derivx.notation.write.printer import brief
from derivx.numbers.constants import Constants

if TYPE_CHECKING:  # before Python 3.13, only type checkers know a default
    from typing_extensions import TypeVar

    Number = TypeVar("Number", default=Proven)
else:
    from typing import TypeVar

    Number = TypeVar("Number")


class Evaluator(Protocol[Number]):
    """How formulas at the point become numbers: proven digits, or the formulas of a blueprint."""

    point: dict[str, Expr]
    zero: Number

    def is_clear(self, expr: Expr) -> bool:
        """Whether the formula is proven smooth around the point."""

    def formula(self, expr: Expr, names: Sequence[str]) -> Expr:
        """The formula of a derivative. `names` has a variable for each differentiation."""

    def derivative(self, expr: Expr, names: Sequence[str]) -> Number:
        """That derivative at the point, for a formula that is clear."""

    def constant(self, constant: Expr) -> Number: ...

    def text(self, constant: Expr) -> str | None:
        """A one-sided derivative, as a verdict shows it."""


class Finding(NamedTuple, Generic[Number]):
    """One entry of the derivative."""

    status: str = "ok"
    number: Number | None = None
    """The derivative; with `side`, that side's."""
    left: str | None = None
    right: str | None = None
    order: int = 1
    reason: str = ""
    is_joint: bool = False
    """Whether the fault lies in the entries together, and in none alone."""


def worst(findings: Sequence[Finding[Number]]) -> int | None:
    """The entry that gives the status: a proven fault, the lowest order, a cause before effects."""
    ranks = {
        index: (entry.status == "undecided", entry.order, entry.status == "outside")
        for index, entry in enumerate(findings)
        if entry.status != "ok"
    }
    return min(ranks, key=ranks.__getitem__, default=None)


class Exact(Generic[Number]):
    """The exact derivatives of some outputs at one point."""

    def __init__(
        self,
        outputs: Sequence[Expr],
        point: Mapping[str, Expr],
        layout: Layout,
        digits: int = figures.DOUBLE_DIGITS,
        side: str | None = None,
        timeout: float = limits.TIMEOUT,
        constants: Constants | None = None,
        evaluator: Evaluator[Number] | None = None,
    ) -> None:
        """An `evaluator` must be one for the same point and constants."""
        self.outputs = outputs
        self.layout = layout
        self.digits = digits
        self.side = side
        self.timeout = timeout
        self.constants = constants or Constants(Deadline(timeout))
        self._evaluator: Evaluator[Any] = evaluator or Prover(
            point, layout.wrt, digits, self.constants
        )
        self.point = self._evaluator.point
        self._lines = Directions(self.point, side, self.constants)
        self.on_break = self.unsettled = False
        self._slopes: dict[tuple[Expr, str], Expr] = {}

    @lazy
    def findings(self) -> list[Finding[Number]]:
        found: list[Finding[Number]] = []
        for output in self.outputs:
            row: dict[Column, Finding[Number]] = {}
            for column in self.layout.columns:
                row[column] = row.get(column[::-1]) or self.entry(output, column)
            is_whole = self.layout.order and not self.layout.chosen
            if is_whole and all(entry.status == "ok" for entry in row.values()):
                flaw = self._guarded(self._across, output)
                if flaw.status != "ok":  # each side's partial derivatives still hold
                    keeps = bool(self.side) and not self.layout.is_hessian
                    row = {
                        c: flaw._replace(number=e.number if keeps else None) for c, e in row.items()
                    }
            found += row.values()
        return found

    def entry(self, output: Expr, column: Column) -> Finding[Number]:
        return self._guarded(self._entry, output, column)

    @lazy
    def values(self) -> list[Number | None]:
        """The outputs at the point."""
        return [self.value(output) for output in self.outputs]

    def value(self, expr: Expr) -> Number | None:
        """None if there is none; `unsettled` says when that is not proven."""
        evaluator: Evaluator[Number] = self._evaluator
        try:
            if self.is_clear(expr):
                return evaluator.derivative(expr, ())
            return evaluator.constant(exact_value(expr, self.point, self.constants))
        except (Failure, OutOfTime) as failure:
            self.unsettled |= not isinstance(failure, Undefined)
            return None

    def _guarded(self, work: Callable[..., Finding[Number]], *args: Any) -> Finding[Number]:
        try:
            return work(*args)
        except Undefined as failure:
            reason = f"{brief(failure.args[0])} is undefined at and around the point"
            return Finding("outside", reason=reason)
        except Unclear:
            reason = "no precision within the limits fixes its digits"
        except OutOfTime:
            reason = f"no proof was found within the timeout of {self.timeout:g} s"
        return Finding("undecided", reason=reason)

    def is_clear(self, expr: Expr) -> bool:
        """Whether the formula is proven smooth around the point. Raises Undefined outside."""
        return self._evaluator.is_clear(expr)

    def _entry(self, output: Expr, column: Column) -> Finding[Number]:
        if not column:
            return self._of_order_zero(output)
        names = self.layout.variables(column)
        is_mixed = names[0] != names[-1]
        if not self.is_clear(output):
            self.on_break = True
            if is_mixed and self.layout.chosen:
                return self._mixed_on_break(output, names)
            found = self._on_break(output, polarised(names), len(names))
            is_doubtful = is_mixed and found.status == "ok"
            fault = self._lines.mixed_fault(output, names) if is_doubtful else None
            return Finding("undecided", order=2, reason=fault) if fault else found
        if is_mixed and names[-1] not in self._slope(output, names[0]).names:
            return Finding(number=self._evaluator.zero)  # most entries of a large Hessian
        return Finding(number=self._evaluator.derivative(output, names))

    def _of_order_zero(self, output: Expr) -> Finding[Number]:
        if self.is_clear(output):
            return Finding(number=self._evaluator.derivative(output, ()))
        from derivx.exact.inner import NoSlope  # a smooth point does not need it

        try:
            value = exact_value(output, self.point, self.constants)
        except NoSlope as failure:
            return Finding(failure.status, order=0, reason=failure.reason)
        except Undefined:
            part = brief(undefined_part(output, self.point, self.constants))
            return Finding("undefined", order=0, reason=f"{part} is undefined at the point")
        return Finding(number=self._evaluator.constant(value))

    def _slope(self, output: Expr, name: str) -> Expr:
        if (output, name) not in self._slopes:
            self._slopes[output, name] = self._evaluator.formula(output, [name])
        return self._slopes[output, name]

    def _mixed_on_break(self, output: Expr, names: Sequence[str]) -> Finding[Number]:
        from derivx.exact.mixed import only_rough_variable  # a smooth point does not need it

        name = only_rough_variable(output, names, self.point, self.constants)
        if name is None:
            reason = "the point lies on a break that concerns several of the variables"
            return Finding("undecided", order=len(names), reason=reason)
        others, count = [other for other in names if other != name], names.count(name)
        pure = self._on_break(output, polarised([name]), count)
        if pure.number is None:
            return pure._replace(left=None, right=None)
        found = self._on_break(self._evaluator.formula(output, others), polarised([name]), count)
        return found._replace(order=found.order + len(others))

    def _on_break(self, output: Expr, mix: Mix, order: int) -> Finding[Number]:
        verdicts = [self._lines.verdict(output, direction, order) for _, direction in mix]
        worst = next((v for v in reversed(verdicts) if v.kind != "ok"), verdicts[0])
        slopes = [verdict.sided[SIDES.get(self.side or "", 1) > 0] for verdict in verdicts]
        is_sided = self.side and (len(mix) == 1 or are_separate(output, list(mix[0][1])))
        total = mixed(mix, slopes) if worst.kind == "ok" or is_sided else None
        left, right = map(self._text, worst.shown) if len(mix) == 1 else (None, None)
        number = self._evaluator.constant(total) if total else None
        return Finding(worst.status, number, left, right, worst.order, worst.reason)

    def _across(self, output: Expr) -> Finding[Number]:
        fault = None if self.is_clear(output) else self._lines.joint_fault(output, self.layout)
        return Finding("undecided", reason=fault, is_joint=True) if fault else Finding()

    def _text(self, slope: Slope) -> str | None:
        if isinstance(slope, Expr):
            return self._evaluator.text(slope)
        return None if slope is None else repr(slope)
