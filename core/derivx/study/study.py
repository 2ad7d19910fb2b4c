"""One function at one point, by every method that was asked for.

Each part is computed when it is first read, and loads its code then, so a caller pays only for
what it shows.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from derivx.errors import InputError
from derivx.exact.derivatives import Exact, Finding, worst
from derivx.exact.digits import Proven
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.graph.layout import Layout
from derivx.lazy import lazy
from derivx.numeric.methods import EXACT
from derivx.problem.binder import Problem
from derivx.study.answer import (
    Answer,
    BudgetAnswer,
    PointAnswer,
    SymbolicAnswer,
    proven_answer,
    real_root_hint,
    sentence,
)
from derivx.study.plan import Plan, is_to_be_traced
from derivx.symbolic.record import Symbolic, Taylor, Written

if TYPE_CHECKING:
    from derivx.code.emit import Emitted
    from derivx.functions.target import Target
    from derivx.numeric.comparison import Comparison
    from derivx.numeric.lines import Line
    from derivx.study.record import Estimates, Sweep, Value
    from derivx.symbolic.derivation import Derivation
    from derivx.symbolic.working.section import Section
    from derivx.uncertainty.budget import Budget

_FAR_OFF = 1e-4  # an estimate with a larger relative error has fewer than four right digits
_LONGEST_SYMBOLIC_TRACE = 500  # in operations
_PARTS_THAT_WARN = ("estimates", "sweep", "symbolic", "at_point", "code")


class NoNumber(Exception):
    """The derivative exists, but the methods that were asked for do not reach it."""


def _with_needed_inputs(problem: Problem) -> Problem:
    """A budget lists an exact input, such as the 2±0 of x^p, only if the gradient allows it."""
    given, formula = problem.uncertainties, problem.formula
    if not (given and formula and problem.point) or problem.options.wrt:
        return problem
    needed = given.without_zeros()
    if needed.names == given.names:
        return problem
    exact = exact_at(formula, problem.constants, problem.layout(), problem.options)
    if proven_answer(exact).proven:
        return problem
    return problem._replace(uncertainties=needed, wrt=needed.names)


class Study:
    def __init__(self, problem: Problem) -> None:
        self._of_the_trace: PointAnswer | None = None
        if is_to_be_traced(problem):
            from derivx.study.tracing import traced

            problem, answer = traced(problem)
            self._of_the_trace = None if problem.uncertainties else answer
        self.problem = problem = _with_needed_inputs(problem)
        self.options = problem.options
        self.formula = problem.formula
        self.plan = Plan(problem)
        self.asked, self.methods = self.plan.asked, self.plan.methods
        self._derivation: Derivation | None = None
        if not self.formula and not all(map(math.isfinite, self.doubles.values())):
            raise InputError("the point is no finite double", "Code can be called only with those.")

    @lazy
    def answer(self) -> Answer:
        """What was asked for. The other parts are shown beside it, by some formats."""
        if self.options.taylor is not None:
            return self.taylor
        if not self.problem.point:
            return SymbolicAnswer(self.symbolic.entries, self.symbolic.notes, self.propagation)
        if self.problem.uncertainties and self.budgets:
            warnings = [warning for budget in self.budgets for warning in budget.warnings]
            has_correlations = bool(self.problem.uncertainties.correlations)
            return BudgetAnswer(self.budgets, has_correlations, warnings)
        return self.at_point

    @property
    def warnings(self) -> list[str]:
        """Those of the request, of the answer, and of each other part that has been read."""
        answer = self.answer
        read = [vars(self).get(name) for name in _PARTS_THAT_WARN]
        parts = [self.plan, self.problem, *filter(None, read), answer]
        return list(dict.fromkeys(warning for part in parts for warning in part.warnings))

    @lazy
    def layout(self) -> Layout:
        if self.formula:
            return self.problem.layout()
        columns = len(self._comparison.layout.columns)  # only its values tell how many it has
        return self.problem.layout(len(self.estimates.lines[0].derivative) // columns)

    @lazy
    def doubles(self) -> dict[str, float]:
        return {name: to_double(value) for name, value in self.problem.constants.items()}

    @lazy
    def target(self) -> Target:
        return self.problem.source.target(self.problem.wrt, self.doubles, self.problem.style)

    def _exact(self) -> Exact:
        assert self.formula
        return exact_at(self.formula, self.problem.constants, self.layout, self.options)

    @lazy
    def values(self) -> Sequence[Value | None]:
        """The outputs at the point."""
        from derivx.study.record import Value

        if self.formula:
            return [v and Value(v.double, self.written(v)) for v in self._exact().values]
        values = self.target.at_point([self.doubles[name] for name in self.problem.wrt])
        return [Value(v, repr(v)) if math.isfinite(v) else None for v in values]

    @lazy
    def at_point(self) -> PointAnswer:
        if not self.formula:
            from derivx.study.weighing import estimated

            return estimated(self.estimates, self.target, lambda: all(self.values))
        if not self.problem.point:
            return PointAnswer()
        found = self._of_the_trace or proven_answer(self._exact())
        return found._replace(is_estimated=found.is_found and EXACT not in self.methods)

    @lazy
    def _comparison(self) -> Comparison:
        from derivx.numeric.comparison import Comparison

        # A single plain method costs no call beyond its own; the rest start by trying the point.
        if not self.formula and (len(self.methods) > 1 or self.methods[0].has_estimate):
            _ = self.values
        x = [self.doubles[name] for name in self.problem.wrt]
        exact = self.at_point.proven if self.formula else None
        return Comparison(self.target, x, self.problem.layout(), self.options, exact)

    @lazy
    def estimates(self) -> Estimates:
        from derivx.study import weighing
        from derivx.study.record import Estimates

        floating = [method for method in self.methods if method is not EXACT]
        if not (floating and self.problem.point):
            return Estimates()
        lines, warnings = self._comparison.each(floating, self._comparison.line, "{}")
        if self.problem.source.is_code and not self.options.method:
            lines = weighing.without_a_failed_complex_step(lines)
        warnings += (warning for line in lines for warning in line.warnings)
        if self.formula:
            return weighing.measured(lines, warnings, self.at_point, self._exact)
        return weighing.unmeasured(lines, warnings, self.options)

    @lazy
    def sweep(self) -> Sweep:
        from derivx.study.record import Sweep

        stepped = [line.method for line in self.estimates.lines if line.method.has_step]
        if not stepped:
            return Sweep()
        comparison = self._comparison
        trends, warnings = comparison.each(stepped, comparison.trend, "the sweep of {}")
        by_name = {trend.lines[0].method.name: trend for trend in trends}
        return Sweep(comparison.steps, by_name, warnings)

    @lazy
    def taylor(self) -> Taylor:
        if self.options.taylor is None:
            return Taylor()
        from derivx.symbolic.taylor import taylor

        return taylor(self.problem, self.options.taylor)

    @lazy
    def budgets(self) -> list[Budget]:
        """For each output, if inputs have uncertainties and the gradient exists."""
        if not (self.problem.uncertainties and self.at_point.proven):
            return []
        from derivx.uncertainty.budget import budgets

        return budgets(self.problem)

    @lazy
    def propagation(self) -> list[Written]:
        """For each output, the formula of its uncertainty, if the inputs have no values."""
        if not (given := self.problem.uncertainties) or self.problem.point:
            return []
        from derivx.uncertainty.formula import propagation

        found = []
        for row in self.layout.rows(self.symbolic.entries):
            slopes = {name: entry.expr for name, entry in zip(self.layout.wrt, row, strict=True)}
            found.append(Written.of(propagation(slopes, given), row[0].definitions))
        return found

    @lazy
    def working(self) -> list[Section]:
        """What --explain shows."""
        if not self.options.explain:
            return []
        from derivx.study.working import by_the_methods, by_the_rules

        problem, sections = self.problem, []
        if self.formula and self.plan.is_by_rules:
            sections += by_the_rules(problem, self.layout, self.at_point)
        if not self.plan.is_by_rules_alone and (lines := self.shown_lines):
            self.target.deadline = None  # the same work was done in time
            sections += by_the_methods(problem, self.layout, lines, self._comparison.task)
        return sections

    @property
    def shown_lines(self) -> Sequence[Line]:
        """For people: none, if there is neither a derivative nor a number to show."""
        lines = self.estimates.lines if self.status != "outside" else ()
        is_empty = all(math.isnan(value) for line in lines for value in line.derivative)
        return () if is_empty and not self.at_point.is_found else lines

    @lazy
    def code(self) -> Emitted | None:
        if self.options.code is None:
            return None
        from derivx.code.emit import emit

        return emit(self.problem)

    @property
    def has_symbolic(self) -> bool:
        """A trace that branches is no formula of the function, and a long one helps nobody."""
        if not (self.formula and self.problem.source.is_code and self.problem.point):
            return bool(self.formula)
        size = sum(output.size for output in self.formula.outputs)
        return not self.formula.conditions and size <= _LONGEST_SYMBOLIC_TRACE

    def start_symbolic(self) -> None:
        """Let `symbolic` be worked out beside the rest, until `close`."""
        if self.formula and self.has_symbolic and not self._derivation:
            from derivx.symbolic.derivation import Derivation

            point, timeout = self.problem.constants, self.options.timeout
            self._derivation = Derivation(self.formula, self.layout, point, timeout)

    def close(self) -> None:
        if self._derivation:
            self._derivation.cancel()

    @lazy
    def symbolic(self) -> Symbolic:
        self.start_symbolic()
        if not self._derivation:
            return Symbolic()
        found = self._derivation.result()
        if not self.problem.point and not found.entries:
            cause = f"the symbolic {self.layout.kind} is past the limit of size or time"
            raise InputError(cause, "Give a point with --at: the number costs far less.")
        # On a break, the formula of the derivative need not hold at the point itself.
        holds = self.status == "ok" and not self.at_point.on_break
        return found if holds else found._replace(closed=())

    @property
    def best_finite(self) -> Line:
        """The best estimate, for a caller that will show it as the answer."""
        best = self.estimates.best
        if best is None or not all(map(math.isfinite, best.derivative)):
            names = " or ".join(method.name for method in self.methods)
            cause = f"{names} gives no finite number here, or takes too long"
            raise NoNumber(f"{cause}; the exact method has one.")
        return best

    def written(self, number: Proven) -> str:
        return number.decimal if self.options.digits else number.short

    @property
    def far_off(self) -> float | None:
        """The error of the best estimate, measured or estimated, if it leaves few digits."""
        best, proven = self.best_finite, self.at_point.proven
        error = best.estimate if best.error is None else best.error
        if error is None:
            return None
        size = max(map(abs, [entry.double for entry in proven] if proven else best.derivative))
        may_be_zero = not size or (not proven and size <= error)
        return error if error > _FAR_OFF * (1 if may_be_zero else size) else None

    @lazy
    def failure(self) -> tuple[str, Finding] | None:
        """The entry that gives the status, with its name."""
        index = worst(self.at_point.findings)
        if index is None:
            return self.taylor.failure
        return self.layout.names[index], self.at_point.findings[index]

    @property
    def is_answered(self) -> bool:
        return self.at_point.is_found and not self.taylor.failure

    @property
    def status(self) -> str:
        return self.failure[1].status if self.failure else "ok"

    @property
    def message(self) -> str | None:
        if not self.failure:
            return None
        hint = real_root_hint(self.formula, self.failure[1]) if self.formula else ""
        return sentence(*self.failure, self.layout) + hint
