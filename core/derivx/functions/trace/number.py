"""A number that records what is done to it, and otherwise behaves as the float that it holds."""

import math
import operator
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from derivx.functions.trace.record import CONSTANT, Operand
from derivx.functions.trace.rules import MEANINGS, guard_of
from derivx.functions.trace.tape import Tape, is_in_a_try
from derivx.graph.expr import COMPARISONS
from derivx.graph.rules import template
from derivx.numbers.doubles import Doubles

ESCAPED = "float(), a % format or code in C would drop a derivative"
REALS = (float, int, Fraction, np.floating, np.integer, np.bool_)
_DOUBLES = (float, np.float64)
_NEVER_RAISE = frozenset({"+", "-", "*", "neg", "abs", "min", "max"})
_EXACT_INTEGERS = 2**53
Kernel = Callable[..., Any]


def value_of(number: Any) -> Any:
    return number.value if type(number) is RecordingNumber else number


def tape_of(numbers: Sequence[Any]) -> Tape | None:
    """None if none of them is recording."""
    for number in numbers:
        if type(number) is RecordingNumber and not number.tape.is_over:
            return number.tape
    return None


def operand(number: Any, tape: Tape) -> Operand:
    """How a step refers to a number."""
    kind = type(number)
    if kind is RecordingNumber:
        if number.tape is tape:
            index: int = number.index
            return index
        number = number.value
    elif kind is Fraction or (kind is int and abs(number) > _EXACT_INTEGERS):
        return Fraction(number)
    elif not isinstance(number, REALS):
        tape.stop(f"it computes with a {kind.__name__} number")
    elif kind is np.float32:
        tape.has_singles = True
    return float(number)


def _is_infinite(operands: Sequence[Operand]) -> bool:
    """Whether a constant is infinite or NaN."""
    return any(type(item) is float and not math.isfinite(item) for item in operands)


def computed(meaning: str, kernel: Kernel, *numbers: Any) -> Any:
    """What the kernel gives for the values, with the step on the tape."""
    values = [*map(value_of, numbers)]
    if (tape := tape_of(numbers)) is None:
        return kernel(*values)
    operands = [operand(number, tape) for number in numbers]
    try:
        value = kernel(*values)
    except (ArithmeticError, ValueError) as error:
        if _is_outside(meaning, numbers, error, tape):
            raise
        value = math.nan
    if type(value) not in _DOUBLES:
        value = _as_double(value, tape)
    if _is_infinite(operands):
        return _beside_infinity(meaning, numbers, value, tape)
    index = tape.add((meaning, *operands))
    if meaning not in _NEVER_RAISE and _may_raise(value) and is_in_a_try():
        tape.watch(index)
    return RecordingNumber(value, index, tape)


def _may_raise(value: float) -> bool:
    """Whether an operation that gave such a value raises an error where it has none."""
    return type(value) is float or "raise" in np.geterr().values()


def as_recording(number: Any, tape: Tape) -> Any:
    """A constant on the tape, so that arithmetic among such constants stays exact."""
    if type(number) is RecordingNumber or not math.isfinite(number):
        return number
    return RecordingNumber(np.float64(number), tape.add((CONSTANT, operand(number, tape))), tape)


def _as_double(value: Any, tape: Tape) -> float:
    # Where a long double is a double, NumPy may give one in a double's place.
    is_a_double = isinstance(value, np.floating) and value.itemsize == 8
    if not (is_a_double or isinstance(value, int | Fraction)):
        tape.stop(f"it computes a {type(value).__name__} number")
    return float(value)


def _is_outside(meaning: str, numbers: Sequence[Any], error: Exception, tape: Tape) -> bool:
    """Code may catch an error and go on, so what raised it is a condition of the path."""
    if isinstance(error, ZeroDivisionError):
        return bool(compared("==", numbers[0 if meaning == "**" else 1], 0))
    if not (isinstance(error, ValueError) and (guard := guard_of(meaning))):
        tape.stop(f"an operation raises {type(error).__name__}")
    inside = computed(guard, lambda u: Doubles({"u": u}).value(template(guard)), *numbers)
    return bool(compared("<=" if inside.value == 0 else "<", inside, 0))


def _beside_infinity(meaning: str, numbers: Sequence[Any], value: float, tape: Tape) -> Any:
    """The graph has no infinity, so only a result that does without it will do."""
    if meaning in ("min", "max", "logaddexp") and math.isfinite(value):
        return next(number for number in numbers if type(number) is RecordingNumber)
    is_constant = meaning in ("+", "-", "min", "max") or (meaning == "/" and value == 0)
    if not (is_constant or math.isnan(value)):
        tape.stop("it computes with infinity")
    return value


def compared(comparison: str, left: Any, right: Any) -> Any:
    values = value_of(left), value_of(right)
    outcome = COMPARISONS[comparison](*values)
    if (tape := tape_of((left, right))) is None:
        return outcome
    operands = operand(left, tape), operand(right, tape)
    if left is right or _is_infinite(operands):  # x != x is a test for NaN
        return finiteness(lambda *_: outcome, left, right)
    return type(outcome)(tape.decide(comparison, operands, bool(outcome), values))


def finiteness(test: Kernel, *numbers: Any) -> Any:
    """Exact arithmetic does not overflow, so it follows the code only while doubles do not."""
    for number in numbers:
        if tape := tape_of([number]):
            if not (math.isfinite(number.value) or tape.forced):
                tape.stop("it tests a number that is infinite or NaN")
            tape.watch(number.index)
    return test(*map(value_of, numbers))


def _whole_below(number: Any) -> int:
    """The floor, as a plain int. That the number lies between it and the next is a condition."""
    whole: int = math.floor(value_of(number))
    start = whole
    # These move only if an outcome is forced.
    while number < whole:
        whole -= 1
    while whole >= start and number >= whole + 1:
        whole += 1
    return whole


def _arithmetic(meaning: str, kernel: Kernel) -> tuple[Kernel, Kernel]:
    """An operator, and its reflection."""

    def forward(self: Any, other: Any) -> Any:
        if isinstance(other, (*REALS, complex)):
            return computed(meaning, kernel, self, other)
        return NotImplemented

    def reflected(self: Any, other: Any) -> Any:
        if isinstance(other, (*REALS, complex)):
            return computed(meaning, kernel, other, self)
        return NotImplemented

    return forward, reflected


def _comparison(comparison: str) -> Kernel:
    def method(self: Any, other: Any) -> Any:
        return compared(comparison, self, other) if isinstance(other, REALS) else NotImplemented

    return method


class RecordingNumber:
    """Once its run is over, it computes as a plain float, should code have kept it somewhere."""

    __slots__ = ("index", "tape", "value")
    by_ufunc: Kernel
    by_function: Kernel
    as_array: Kernel
    """These three are set by `arrays`, which builds on this file."""

    def __init__(self, value: float, index: int, tape: Tape) -> None:
        self.value = value
        self.index = index
        self.tape = tape

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """For isinstance(x, float)."""
        return type(self.value)

    __add__, __radd__ = _arithmetic("+", operator.add)
    __sub__, __rsub__ = _arithmetic("-", operator.sub)
    __mul__, __rmul__ = _arithmetic("*", operator.mul)
    __truediv__, __rtruediv__ = _arithmetic("/", operator.truediv)
    __pow__, __rpow__ = _arithmetic("**", operator.pow)
    __mod__, __rmod__ = _arithmetic("mod", operator.mod)
    __floordiv__, __rfloordiv__ = _arithmetic("floor(u/v)", operator.floordiv)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__, __ne__ = map(_comparison, ("==", "!="))

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> tuple[Any, Any]:
        return other // self, other % self

    def __neg__(self) -> Any:
        return computed("neg", operator.neg, self)

    def __abs__(self) -> Any:
        return computed("abs", abs, self)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        """Unlike its value's, so that a cache of results cannot answer without the derivative."""
        if self.tape.is_over:
            return hash(self.value)
        self.tape.look_up()
        return id(self)

    # Rounding gives a constant, on conditions.

    def __floor__(self) -> int:
        return _whole_below(self)

    def __ceil__(self) -> int:
        return -_whole_below(-self)

    def __trunc__(self) -> int:
        if abs(self.value) < 1 and self > -1 and self < 1:  # 0 is no step
            return 0
        return math.floor(self) if self.value > 0 else math.ceil(self)

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> Any:
        scale = Fraction(10) ** (digits or 0)
        nearest = round(self.value, digits)
        whole = _whole_below(self * scale + 0.5)
        if self * scale + 0.5 == whole:  # halfway, where Python rounds to even
            return nearest
        return whole if digits is None else float(whole / scale)

    def is_integer(self) -> bool:
        return bool(self == math.floor(self))

    # Ways out.

    def __float__(self) -> float:
        is_only_logged = sys._getframe(1).f_globals.get("__name__") == "logging"
        if not (self.tape.is_over or is_only_logged):
            self.tape.stop(ESCAPED)
        return float(self.value)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return float, (float(self),)

    def __format__(self, spec: str) -> str:
        """It can be printed, but not read back as a number."""
        text = format(self.value, spec)
        return text if self.tape.is_over else f"traced({text})"

    def __repr__(self) -> str:
        return f"{self}"

    # Being a real number already.

    def _itself(self, *_: object) -> "RecordingNumber":
        return self

    __pos__ = __copy__ = __deepcopy__ = conjugate = _itself
    real = property(_itself)
    imag = 0.0

    def item(self) -> "RecordingNumber":
        return RecordingNumber(float(self.value), self.index, self.tape)

    # NumPy.

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return RecordingNumber.by_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Kernel, _: Any, args: Any, options: Any) -> Any:
        return RecordingNumber.by_function(function, args, options)

    def __getattr__(self, name: str) -> Any:
        """NumPy applies sin to an array of objects by calling their method sin."""
        if name.startswith("_"):
            _lacks(name)
        if name in MEANINGS and isinstance(ufunc := getattr(np, name, None), np.ufunc):
            return lambda *others: ufunc(self, *others)
        if not (hasattr(self.value, name) and hasattr(np.ndarray, name)):
            _lacks(name)
        return getattr(RecordingNumber.as_array(self), name)


def _lacks(name: str) -> NoReturn:
    raise AttributeError(f"a traced number has no attribute {name!r}")
