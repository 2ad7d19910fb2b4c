"""The digits of a derivative at a point: attempts at rising precision, until one fixes them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from derivx.errors import InputError
from derivx.exact.digits import EXACT_ZERO, Proven, bits_for, from_ball, from_exact, last_resort
from derivx.exact.directions import mixed, polarised
from derivx.exact.values import exact_value, too_large
from derivx.exact.verdict import judge
from derivx.graph.expr import Expr
from derivx.graph.forward import Formulas
from derivx.graph.partials import Partials
from derivx.graph.walk import Failure, Unclear, Undefined
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.isolation.jobs import Job
from derivx.notation.write.printer import brief
from derivx.numbers.balls import Balls, TooLarge, from_fraction
from derivx.numbers.constants import Constants
from derivx.numbers.precision import precision
from derivx.numbers.series import along

# Past these, one call into FLINT may outlast the timeout, so a worker makes it.
LONG_BITS, LONG_WORK = 10_000, 1_000_000
_FIRST_BITS = 128
# At this precision a ball that still holds zero, or a break, is worth an exact look.
_PATIENT_BITS = 2048
_SPARE_BITS = 1 << 16
_ZERO_PROOF_SECONDS = 5.0
_LONG_FORMULA = 500


class Attempt(NamedTuple):
    proven: Proven | None = None
    """The digits, if this precision fixes them."""
    fallback: Proven | None = None
    """Else the next best thing, such as a bound on what may be zero."""
    right_bits: int = 0


class Attempts:
    """The balls and the reverse sweeps of each precision are kept, so entries share them."""

    def __init__(
        self, point: Mapping[str, Expr], wrt: Sequence[str], digits: int, deadline: Deadline
    ) -> None:
        self.point = point
        self.wrt = wrt
        self.digits = digits
        self.deadline = deadline
        self.formulas = Partials(Formulas(), wrt, deadline)
        self._systems: dict[int, tuple[Balls, Partials]] = {}

    def balls(self, bits: int) -> Balls:
        if bits not in self._systems:
            balls = Balls(self.point, self.wrt, self.deadline)
            by_series = partial(_by_series, balls)
            partials = Partials(balls, self.wrt, self.deadline, by_series, self.formulas)
            self._systems[bits] = balls, partials
        return self._systems[bits][0]

    def __call__(self, expr: Expr, names: Sequence[str], bits: int) -> Attempt:
        """`names` has a variable for each differentiation. `expr` is clear of breaks."""
        if bits <= LONG_BITS and bits * len(names) <= LONG_WORK:
            return self.here(expr, names, bits)
        seconds = self.deadline.remaining
        task = (self.point, self.wrt, self.digits, seconds, expr, names, bits)
        found: Attempt = Job(f"{__name__}:_in_worker", *task, seconds=seconds).result()
        return found

    def here(self, expr: Expr, names: Sequence[str], bits: int) -> Attempt:
        with precision(bits, len(names) + 1):
            try:
                ball = self._ball(expr, names, bits)
            except Unclear:
                return Attempt()
            proven = None
            if (fewer := bits_for(self.digits) + 128) < bits:  # mostly enough, and quicker
                with precision(fewer):
                    proven = from_ball(ball, self.digits)
            if proven := proven or from_ball(ball, self.digits):
                return Attempt(proven)
            return Attempt(None, last_resort(ball, self.digits), ball.rel_accuracy_bits())

    def _ball(self, expr: Expr, names: Sequence[str], bits: int) -> Any:
        balls = self.balls(bits)
        with suppress(Failure):
            return self._systems[bits][1](expr, names)
        # A slope can have a break that the function lacks: n*x**(n - 1) at x = n = 0.
        return sum(
            from_fraction(weight) * along(balls, expr, direction, len(names))
            for weight, direction in polarised(names)
        )


def _by_series(balls: Balls, expr: Expr, name: str, order: int) -> Any:
    return along(balls, expr, {name: 1}, order)


def _in_worker(
    point: Mapping[str, Expr],
    wrt: Sequence[str],
    digits: int,
    seconds: float,
    expr: Expr,
    names: Sequence[str],
    bits: int,
) -> Iterator[Attempt]:
    yield Attempts(point, wrt, digits, Deadline(seconds)).here(expr, names, bits)


class Prover:
    """The exact method's usual evaluator: its numbers are proven digits."""

    zero = EXACT_ZERO

    def __init__(
        self, point: Mapping[str, Expr], wrt: Sequence[str], digits: int, constants: Constants
    ) -> None:
        self.digits = digits
        self.constants = constants
        self.point = {name: self._settled(value) for name, value in point.items()}
        self._attempts = Attempts(self.point, wrt, digits, constants.deadline)
        # Balls widen at each step of a long sweep, and a second sweep costs more than spare bits.
        self._first_bits = min(_FIRST_BITS * (1 + len(wrt) // 100), _PATIENT_BITS)
        self._clear: dict[Expr, bool] = {}

    def _settled(self, constant: Expr) -> Expr:
        if constant.rational is not None or self.constants.ball(constant, _FIRST_BITS) is not None:
            return constant
        try:
            settled = exact_value(constant, {}, self.constants)
            self.constants.sign(settled)
        except Undefined:
            cause = f"the point {brief(constant)} is not a real number"
            raise InputError(cause, "Give a finite, real value.") from None
        except (Unclear, OutOfTime):
            raise too_large(constant) from None
        return settled

    def is_clear(self, expr: Expr) -> bool:
        """Whether balls prove the formula smooth around the point. Raises Undefined outside."""
        if expr not in self._clear:
            self._clear[expr] = self._find_clearance(expr)
        return self._clear[expr]

    def _find_clearance(self, expr: Expr) -> bool:
        for bits in sorted({self._first_bits, max(self._first_bits, 512), _PATIENT_BITS, 8192}):
            try:
                with precision(bits):
                    self._attempts.balls(bits).value(expr)
                return True
            except TooLarge as failure:
                if bits > _PATIENT_BITS and not failure.args[0].names:
                    raise too_large(failure.args[0]) from None
            except Unclear:
                if bits == _PATIENT_BITS:
                    break
        return False

    def constant(self, constant: Expr) -> Proven:
        if constant.rational is not None:
            return from_exact(constant.rational, self.digits)
        return self.derivative(constant, ())

    def text(self, constant: Expr) -> str:
        return self.constant(constant).decimal

    def formula(self, expr: Expr, names: Sequence[str]) -> Expr:
        found: Expr = self._attempts.formulas(expr, names)
        return found

    def derivative(self, expr: Expr, names: Sequence[str]) -> Proven:
        """Raise the precision until the digits are fixed."""
        needed = bits_for(self.digits)
        most = 4 * needed + _SPARE_BITS
        is_long = expr.size > _LONG_FORMULA
        bits, has_looked = self._first_bits, False
        best: Proven | None = None
        try:
            while bits <= most:
                proven, fallback, accuracy = self._attempts(expr, names, bits)
                if proven:
                    return proven
                best = fallback or best
                is_last = bits * (len(names) + 1) > LONG_WORK // 4
                # In a long formula, more precision is far cheaper than an exact look.
                is_time = not is_long or bits > _PATIENT_BITS or is_last
                if fallback and is_time and not has_looked:
                    has_looked = True
                    if proven := self._exactly(expr, names):
                        return proven
                if fallback and is_last:
                    break
                missing = needed - accuracy if accuracy > 0 else 0
                if missing > 3 * bits:  # many digits were asked for: go straight there
                    bits += missing + 64
                else:
                    bits *= 2 if bits > 100_000 else 4
        except OutOfTime:
            if best is None:
                raise
        if best is None:
            raise Unclear
        return best

    def _exactly(self, expr: Expr, names: Sequence[str]) -> Proven | None:
        """A value that balls cannot move off zero or off a tie, if it is provably rational."""
        constants = Constants(Deadline(min(_ZERO_PROOF_SECONDS, self.constants.deadline.remaining)))
        with suppress(Failure, OutOfTime):
            if order := len(names):
                mix = polarised(names)
                found = [judge(expr, self.point, way, order, None, constants) for _, way in mix]
                total = mixed(mix, [verdict.sided[1] for verdict in found])
            else:
                total = exact_value(expr, self.point, constants)
            if total is not None and total.rational is not None:
                return from_exact(total.rational, self.digits)
            if total is not None and not constants.sign(total):
                return EXACT_ZERO
        return None
