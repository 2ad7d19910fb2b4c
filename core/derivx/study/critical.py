"""The study of a function's critical points."""

from collections.abc import Sequence
from contextlib import suppress

from derivx.errors import InputError, clipped, listed
from derivx.exact.critical.factors import X
from derivx.exact.critical.identities import Identities
from derivx.exact.critical.places import Place, infinity, order
from derivx.exact.critical.reading import UNKNOWN_POINT, Reading
from derivx.exact.critical.record import OUTSIDE, UNDECIDED, Critical, Figure
from derivx.exact.derivatives import Finding
from derivx.exact.digits import DOUBLE_DIGITS
from derivx.exact.values import exact_value, too_large
from derivx.graph.expr import ARITHMETIC, Expr, in_order, number, substitute
from derivx.graph.inner import worked_out
from derivx.graph.walk import Unclear, Undefined
from derivx.isolation.deadline import Deadline
from derivx.lazy import lazy
from derivx.notation.write.printer import brief
from derivx.problem.binder import Binder
from derivx.problem.interval import of_one_variable, read_interval
from derivx.problem.modes import Output
from derivx.study.answer import CriticalAnswer, PointAnswer, real_root_hint
from derivx.study.record import Value
from derivx.study.study import Study
from derivx.symbolic.algebra.forms import forms
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import NO_FORM
from derivx.symbolic.record import Symbolic

_USUAL_REACH = 10
_LONGEST_TIDIED = 400  # in operations; the algebra keeps no deadline
_MOST_NAMED = 4


def _tidy(expr: Expr) -> Expr:
    if expr.size <= _LONGEST_TIDIED:
        with suppress(*NO_FORM):
            algebra = Algebra()
            return min(map(algebra.write, forms(algebra, algebra.read(expr))), key=_length)
    return expr


def _length(expr: Expr) -> int:
    return expr.size


def _is_rational(formula: Expr) -> bool:
    def is_allowed(part: Expr) -> bool:
        exponent = part.args[1].rational if part.op == "**" else None
        return part.op in ARITHMETIC or (exponent is not None and exponent.denominator == 1)

    return all(is_allowed(part) for part in in_order([formula]) if part.names and part.args)


def _place(end: Expr | float, constants: Identities) -> Place:
    if isinstance(end, float):
        return infinity(1 if end > 0 else -1)
    try:
        is_clear = constants.ball(end, 128) is not None
        return Place(end if is_clear else exact_value(end, {}, constants))
    except Undefined:
        cause = f"the end {brief(end)} of the range is not a real number"
        raise InputError(cause, "Give a real value, or inf.") from None
    except Unclear:
        raise too_large(end) from None


class CriticalStudy(Study):
    """It has no point, so the parts of a study that belong to one are empty."""

    def __init__(self, binder: Binder) -> None:
        super().__init__(of_one_variable(binder))
        assert self.formula
        if len(self.formula.outputs) > 1:
            cause = f"--critical needs one output, and there are {len(self.formula.outputs)}"
            raise InputError(cause, "Give one formula at a time.")
        if not self.options.order:
            raise InputError("--critical needs a derivative", "Give an --order of 1 or more.")
        self.methods = ()
        self._function = substitute(
            self.formula.outputs[0], {**self.problem.constants, self.problem.wrt[0]: X}
        )
        self._constants = Identities(Deadline(self.options.timeout), _tidy)
        self._ends = self._range()

    def _range(self) -> list[Place]:
        if (text := self.options.range) is None:
            if _is_rational(worked_out(self._function)):
                return [infinity(-1), infinity(1)]
            return [Place(number(side * _USUAL_REACH)) for side in (-1, 1)]
        start, end = (_place(each, self._constants) for each in read_interval(text))
        with suppress(Unclear):
            if side := order(start, end, self._constants):
                return [start, end] if side < 0 else [end, start]
        raise InputError(f"the range {clipped(text)} is one point", "Give two different ends.")

    @lazy
    def answer(self) -> CriticalAnswer:
        options, (start, end) = self.options, self._ends
        reading = Reading(
            self._function, options.order, options.digits or DOUBLE_DIGITS, self._constants
        )
        try:
            found = reading.between(start, end, options.output in (Output.PAGE, Output.FIELDS))
        except Unclear:
            raise InputError("no digits are found for the range", "Give simpler ends.") from None
        is_usual = options.range is None and not start.infinite
        usual = f"only {-_USUAL_REACH}:{_USUAL_REACH} is searched; for more, give --range A:B"
        notes = [usual if is_usual else "", self._about_real_roots(found)]
        return CriticalAnswer(found, [*filter(None, notes)], self._warnings(found))

    def _about_real_roots(self, found: Critical) -> str:
        """A textbook's x^(2/3) has values below 0."""
        assert self.formula
        if all(span.behaviour != OUTSIDE for span in found.spans):
            return ""
        powers = (part for part in in_order(self.formula.outputs) if part.op == "**" and part.names)
        cause = Finding("outside", reason=" ".join(map(brief, powers)))
        return (
            real_root_hint(self.formula, cause).strip().removesuffix(".").replace("For", "for", 1)
        )

    def _warnings(self, found: Critical) -> list[str]:
        texts = [self.written(point.x.proven) for point in found.points]
        alike = [
            "some points agree in all the digits shown. Give more --digits to tell them apart."
        ]
        values = [each.proven for point in found.points for each in (point.x, point.value) if each]
        bounds = [value.warning for value in values if value.is_bound]
        return [*(alike if len(set(texts)) < len(texts) else []), *bounds[:1]]

    @lazy
    def at_point(self) -> PointAnswer:
        _ = self.answer  # callers read this part first, while the deadline is still ahead
        return PointAnswer()

    @lazy
    def values(self) -> Sequence[Value | None]:
        return [None]

    def start_symbolic(self) -> None:
        if self.formula and self.has_symbolic and not self._derivation:
            from derivx.symbolic.derivation import Derivation

            self._derivation = Derivation(self.formula, self.layout, {}, self.options.timeout)

    @lazy
    def symbolic(self) -> Symbolic:
        self.start_symbolic()
        _ = self.answer  # first, so that it has all the time to itself
        return Symbolic(self._derivation.result().entries) if self._derivation else Symbolic()

    @property
    def is_answered(self) -> bool:
        return self.answer.found.is_complete

    @property
    def status(self) -> str:
        return "ok" if self.is_answered else UNDECIDED

    @property
    def message(self) -> str | None:
        if self.is_answered:
            return None
        places: dict[str, list[str]] = {}
        for span in self.answer.found.spans:
            if span.behaviour == UNDECIDED:
                start, end = self._digits(span.start), self._digits(span.end)
                where = f"near {start}" if start == end else f"from {start} to {end}"
                where = f"at {start}" if span.start is span.end else where
                places.setdefault(span.reason, []).append(where)
        for point in self.answer.found.points:
            if point.kind == UNDECIDED:
                places.setdefault(UNKNOWN_POINT, []).append(f"at {self._digits(point.x)}")
        return " ".join(
            f"Undecided {listed(at, _MOST_NAMED)}: {why}." for why, at in places.items()
        )

    def _digits(self, figure: Figure) -> str:
        return self.written(figure.proven)
