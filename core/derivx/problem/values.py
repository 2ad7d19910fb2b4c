"""One value, as users give it: a measurement, or else a constant formula.

    value = measurement | constant ["±" size] | measurement in brackets {("*" | "/") constant}
    size  = a constant in which % and ppm are shares of the value

`notation/read/measurements.py` has the grammar of a measurement.
"""

import re
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.functions.sources import is_sympy
from derivx.graph.expr import Expr, literal, node, substitute
from derivx.graph.formula import Formula
from derivx.notation.read.builders import from_degrees
from derivx.notation.read.reading import parse
from derivx.notation.read.scope import WHOLE
from derivx.notation.timing import reading_time
from derivx.notation.write.printer import show

if TYPE_CHECKING:
    from derivx.notation.read.measurements import Measurement

# Text of this kind is a formula or a plain number, which spares it the loading of measurements.
_NUMBER = r"-?[0-9.]+(?:e[-+]?[0-9]+)?"
_PLAIN_FORMULA = rf"(?:{_NUMBER}|pi)(?:/[0-9]+)?"
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]{1,99})?(?:e[-+]?[0-9]{1,3})?")
_PAIR = "pair_"


class Size(NamedTuple):
    """A standard uncertainty, as it was given."""

    text: str
    formula: Expr
    """A constant, or a formula in WHOLE, which stands for the size of the value."""


class Coordinate(NamedTuple):
    text: str
    """As it was typed, without its uncertainty."""
    value: Expr
    warnings: tuple[str, ...] = ()
    uncertainty: Size | None = None

    @property
    def reading(self) -> str:
        """The value as it was understood. A plain number has only one reading."""
        if re.fullmatch(_NUMBER, self.text):
            return self.text
        text = show(self.value)
        return text if "**" in self.text else text.replace("**", "^")


def constant(given: Any, purpose: str = "a value") -> Expr:
    """For an option that has no use for an uncertainty, and no way to show a doubt."""
    found = read_value(given, purpose)
    if found.uncertainty:
        raise InputError(f"{purpose} cannot have an uncertainty", "Give the number alone.")
    for warning in found.warnings:
        raise InputError(f"{purpose} {clipped(found.text)} is in doubt", warning)
    return found.value


def read_value(given: Any, purpose: str = "a value") -> Coordinate:
    """From text, a number, or a constant of SymPy."""
    if is_sympy(given) and not hasattr(given, "_mpf_"):
        from derivx.notation.read.from_sympy import formula_from

        with reading_time(limits.TIMEOUT) as deadline:
            return _of_formula(str(given), formula_from(given, deadline), purpose)
    text = as_text(given).strip()
    if not text:
        raise InputError(f"{purpose} is empty", "Give a number or a constant such as pi/4.")
    if is_a_plain_number(text):
        size = literal(text.removeprefix("-"))
        return Coordinate(text, node("neg", size) if text.startswith("-") else size)
    is_plain = re.fullmatch(_PLAIN_FORMULA, text) or len(text) > limits.FORMULA_CHARACTERS
    return _of_text(text, purpose) if is_plain else _of_any_text(text, purpose)


def is_a_plain_number(text: str) -> bool:
    """Such a one has a single reading, so it needs no parser."""
    return _PLAIN_NUMBER.fullmatch(text) is not None


def as_text(given: Any) -> str:
    """A number from Python, in the notation of the command line."""
    if hasattr(given, "std_dev"):  # from the package uncertainties
        return f"{Decimal(str(given.nominal_value)):e}±{given.std_dev}"
    if hasattr(given, "tolist"):
        given = given.tolist()
    if hasattr(given, "_mpf_") and given._mpf_[1]:  # these print fewer digits than they hold
        negative, mantissa, exponent, _ = given._mpf_
        return f"{'-' if negative else ''}{Decimal(int(mantissa))}*2**{exponent}"
    return str(Decimal(given) if type(given) is int else given)  # str refuses a long int


def read_size(text: str) -> Size | None:
    """None if the text is no number, and so may be a name: a column may be called e."""
    text = text.removeprefix("±").removeprefix("+/-").strip()
    if not re.search("[0-9]", text):
        return None
    from derivx.notation.read.measurements import measurement

    try:
        found = None if re.search("[%‰]|ppm", text) else measurement(text)
        if found:
            return Size(text, _exact(found.number, found)) if found.uncertainty is None else None
        formula = parse(text, [WHOLE])
    except InputError:
        return None
    is_one_number = set(formula.names) <= {WHOLE} and len(formula.outputs) == 1
    is_clear = not (formula.equations or formula.warnings)
    return Size(text, formula.outputs[0]) if is_one_number and is_clear else None


def _of_any_text(text: str, purpose: str) -> Coordinate:
    from derivx.notation.read.measurements import PLUS_MINUS, measurement

    if found := measurement(text):
        return _of_measurement(found, text)
    parts = [part.strip() for part in re.split(PLUS_MINUS, text)]
    if len(parts) == 1:
        return _with_lookalikes_named(_of_text(text, purpose))
    bracketed = re.match(r"\([^()]*\)", text)
    if bracketed and (found := measurement(bracketed[0])):
        return _scaled(_of_measurement(found, text), text, bracketed.end())
    value, size = parts
    if not (value and size) or value.count("(") != value.count(")"):
        raise _no_uncertainty(text)
    return _with_size(read_value(value, purpose), size, text)


def _of_text(text: str, purpose: str) -> Coordinate:
    return _of_formula(text, parse(text), purpose)


def _of_formula(text: str, formula: Formula, purpose: str) -> Coordinate:
    if formula.names or formula.equations or formula.label or len(formula.outputs) > 1:
        mend = "Give a number or a constant such as pi/4; for a name, write x=1."
        raise InputError(f"{purpose} must be one constant, and {clipped(text)} is not", mend)
    return Coordinate(text, formula.outputs[0], formula.warnings)


def _of_measurement(found: "Measurement", typed: str) -> Coordinate:
    value, mark = _exact(found.number, found), "°" if found.in_degrees else ""
    warnings = (found.warning,) if found.warning else ()
    if found.uncertainty is None:
        return Coordinate(typed, value, warnings)
    size = Size(f"{found.uncertainty}{mark}", _exact(found.uncertainty, found))
    return Coordinate(f"{found.number}{mark}".lower(), value, warnings, size)


def _exact(digits: Decimal, found: "Measurement") -> Expr:
    """The number or the uncertainty of a measurement, in radians if that is in degrees."""
    value = literal(str(digits.copy_abs()))
    value = node("neg", value) if digits < 0 else value
    return from_degrees(value) if found.in_degrees else value


def _scaled(pair: Coordinate, text: str, end: int) -> Coordinate:
    """(5±0.1)*pi/180. Only factors and divisors act on an uncertainty as they do on a value."""
    assert pair.uncertainty
    try:
        formula = parse(f"{_PAIR} {text[end:]}", [_PAIR])
    except InputError:
        raise _no_uncertainty(text) from None
    scaled = first = formula.outputs[0]
    while first.op in ("*", "/") and not first.args[1].names:
        first = first.args[0]
    if first.name != _PAIR or len(formula.outputs) > 1 or formula.warnings:
        mend = "Give the measured value itself, as in x=5±0.1, and put the rest in the formula."
        raise InputError(f"{clipped(text)} computes with an uncertainty", mend)
    size = substitute(scaled, {_PAIR: pair.uncertainty.formula})
    value = substitute(scaled, {_PAIR: pair.value})
    return Coordinate(pair.text + text[end:], value, pair.warnings, Size(text, size))


def _with_size(value: Coordinate, size_text: str, typed: str) -> Coordinate:
    from derivx.notation.read.measurements import degrees_on_one_side

    size = read_size(size_text)
    if size is None or value.uncertainty:
        cause = f"the uncertainty in {clipped(typed)} is no number"
        raise InputError(cause, "Write it as in 5±0.1 or 5±2%, with no unit.")
    if WHOLE not in size.formula.names and is_in_degrees(value.text) != is_in_degrees(size.text):
        raise degrees_on_one_side(typed)
    return value._replace(uncertainty=size)


def is_in_degrees(text: str) -> bool:
    """Whether a value is an angle in degrees. That of sin(30°) is none."""
    return re.search(r"°|deg|\\circ", re.sub(r"\w\([^()]*\)", "", text)) is not None


def _no_uncertainty(text: str) -> InputError:
    return InputError(f"{clipped(text)} is no value with an uncertainty", "Write it as 5±0.1.")


# Arithmetic that looks like something else: its shape, what it is read as, and the advice.
_LOOKALIKES = (
    (r".*[0-9°]\s*\+\s?-\s*[0-9.].*", "a difference", "For an uncertainty, write +/-."),
    (
        r"-?[0-9.]+(?:\+[0-9.]+-|-[0-9.]+\+)[0-9.]+",
        "a sum",
        "If it is one, put spaces around its signs. Unequal errors cannot be carried.",
    ),
    (
        r"[0-9]{4}([-/])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/])[0-9]{1,2}\2[0-9]{4}",
        "arithmetic",
        "A date is no value; for arithmetic, put spaces around the signs.",
    ),
    (
        r"-?[0-9.]+(?:e[-+]?[0-9]+)? *[(\[][-+–0-9. ]+[)\]](?!\^|\*\*).*",
        "a product",
        "Write * for one, or ± for an uncertainty.",
    ),
    (
        r"-?[0-9]*\.[0-9]+[-+][0-9]{2,3}",
        "a sum",
        "For a power of ten, write e; else add spaces.",
    ),
)


def _with_lookalikes_named(value: Coordinate) -> Coordinate:
    for shape, reading, advice in _LOOKALIKES:
        if not value.warnings and re.fullmatch(shape, value.text):
            warning = f"{clipped(value.text)} is read as {reading}. {advice}"
            return value._replace(warnings=(warning,))
    return value
