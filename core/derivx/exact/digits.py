"""From a ball or a fraction to digits that are proven."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq, fmpz

from derivx.graph.expr import bits
from derivx.numbers.balls import from_fraction, to_fraction
from derivx.numbers.precision import precision

DOUBLE_DIGITS = 17
_SMALLEST_NORMAL = 2.0**-1022


class Proven(NamedTuple):
    double: float
    """The nearest double; infinite if the value is beyond them."""
    decimal: str
    """The digits that were asked for, correctly rounded. "0e-600" says: smaller than 1e-600."""
    short: str
    """At least 17 digits, less trailing zeros, that read back as `double`."""
    residue: float = 0.0
    """The value less `double`."""

    @property
    def is_bound(self) -> bool:
        return self.decimal.startswith("0e")

    @property
    def warning(self) -> str:
        """What to say of a bound."""
        size = self.decimal.replace("0", "1", 1)
        return f"{self.decimal} is smaller than {size}, but is not proven to be zero."

    @property
    def fits_double(self) -> bool:
        return self.decimal == "0" or _SMALLEST_NORMAL <= abs(self.double) < math.inf


EXACT_ZERO = Proven(0.0, "0", "0")


def if_finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def bits_for(digits: int) -> int:
    return math.ceil(max(digits, DOUBLE_DIGITS) * math.log2(10))


def _written(negative: bool, figures: str, exponent: Any) -> str:
    plain = -5 < exponent < len(figures)
    if plain:
        figures = "0" * -min(int(exponent), 0) + figures
    point = max(int(exponent), 0) + 1 if plain else 1
    whole, fraction = figures[:point], figures[point:]
    tail = "" if plain else f"e+{exponent}" if exponent >= 0 else f"e{exponent}"
    return ("-" if negative else "") + whole + (f".{fraction}" if fraction else "") + tail


def _rounded(ball: Any, exact: Fraction | None, count: int) -> str | None:
    """`count` significant digits, or None if the ball leaves one open."""
    size = abs(ball)
    if 1e-300 < (rough := float(size.lower())) < 1e300:
        exponent = math.floor(
            math.log10(rough) - 1e-9
        )  # perhaps one too low, which is mended below
    else:
        exponent = (size.lower().log() / arb.const_log10()).lower().floor().unique_fmpz()
    if exponent is None:
        return None
    top = fmpz(10) ** count
    for _ in range(3):
        shift = count - 1 - exponent
        if exact is None:
            whole = (size * arb(10) ** shift + 0.5).floor().unique_fmpz()
        else:
            whole = (fmpq(abs(exact.numerator), exact.denominator) * fmpq(10) ** shift).round()
        if whole is None:
            return None
        if whole <= top:
            return _written(ball < 0, str(whole)[:count], exponent + (whole == top))
        exponent += 1
    return None


def from_ball(ball: Any, digits: int, exact: Fraction | None = None) -> Proven | None:
    """None unless the ball fixes every digit and the nearest double. The caller sets precision."""
    if ball.is_zero():
        return EXACT_ZERO
    if not ball.is_finite() or ball.contains(0):
        return None
    if exact is None and ball.is_exact() and abs(ball.man_exp()[1]) < 10_000:
        exact = to_fraction(ball)
    double = float(ball.lower())
    if double != float(ball.upper()):
        if exact is None:
            return None
        double = float(ball) if math.isinf(float(ball)) else float(exact)
    decimal = _rounded(ball, exact, digits)
    for count in range(DOUBLE_DIGITS, 60):
        short = decimal if count == digits else _rounded(ball, exact, count)
        if short is None or float(short) == double:
            break
    if decimal is None or short is None:
        return None
    residue = float(ball - double) if math.isfinite(double) else 0.0
    return Proven(double, decimal, _without_trailing_zeros(short), residue)


def _without_trailing_zeros(text: str) -> str:
    figures, e, exponent = text.partition("e")
    return (figures.rstrip("0").rstrip(".") if "." in figures else figures) + e + exponent


def from_exact(value: Fraction, digits: int) -> Proven:
    with precision(bits(value) + 128):
        proven = from_ball(from_fraction(value), digits, value)
    assert proven is not None
    return proven


def last_resort(ball: Any, digits: int) -> Proven | None:
    """What can be said of a ball that no precision has moved off zero or off a rounding tie."""
    if not ball.is_finite():
        return None
    if ball.contains(0):
        if float(ball.abs_upper()):
            return None
        with precision(max(ctx.prec, 128)):
            exponent = (ball.abs_upper().log() / arb.const_log10()).upper().ceil().unique_fmpz()
        return Proven(0.0, f"0e{exponent}", f"0e{exponent}")
    # Within 2**-1000 of a tie, both neighbours are right to half a unit of the last digit.
    tight = ball.rel_accuracy_bits() > bits_for(digits) + 1000
    return (
        from_ball(ball.mid() * (1 + arb(2) ** -(bits_for(digits) + 500)), digits) if tight else None
    )
