"""The cells that stand for a value but are no bare numeral: 5%, 4.0(2), and a workbook's own."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.tables.read.numerals import NUMBER, Numerals, StoredNumber, is_numeric

if TYPE_CHECKING:
    from derivx.notation.read.measurements import Measurement

_DIGITS = re.compile(r"[0-9]*[.,]?[0-9]+(?:[.,'’][0-9]+)*")
# It spares nearly all text the grammar of measurements, which no long text is given.
_STARTS_LIKE_A_MEASUREMENT = re.compile(r"[\s$(]*[-+−]?[.,]?[0-9].{0,200}")
_USUAL_MEASUREMENT = re.compile(r"-?[0-9]{1,20}[.,][0-9]{1,20}(?: ?± ?[0-9]+[.,][0-9]+|\([0-9]+\))")
_ALL_MARKS_BUT_THE_LAST = re.compile(r"['’]|[.,](?=.*[.,])")
_MISSING = re.compile(
    r"(?i:[-+]?(?:n/?a|nan|inf\w*|null|none|missing|error|\?+|\.|#.*))"
    r"|[<>] ?[\w.]+|n\.d\.?|ND|BDL"  # as a laboratory writes what it did not detect
)


class StoredShare(StoredNumber):
    """The 0.05 that a workbook shows as 5%."""


class StoredPercentage(StoredNumber):
    """A 5 that a workbook shows with a percent sign after it."""


class StoredDegrees(StoredNumber):
    """A 30 that a workbook shows as 30°."""


class UnsavedFormula(str):
    """A workbook's formula, with no value saved for it."""


class CellValue(NamedTuple):
    number: str
    """In plain notation."""
    uncertainty: float | None = None
    whole: int | None = None
    """For a percentage, the number that stands for 100%."""
    is_numeral: bool = True
    """Whether the cell holds no more than its digits, so that `number` can take its place."""
    is_in_doubt: bool = False


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Whether the cell is meant as a number, though it may be refused as one."""
    return is_numeric(cell) or isinstance(cell, UnsavedFormula) or is_measurement(cell)


def is_measurement(cell: str) -> bool:
    """With either decimal mark."""
    if NUMBER.fullmatch(cell):
        return False
    if _USUAL_MEASUREMENT.fullmatch(cell):
        return True
    if not _STARTS_LIKE_A_MEASUREMENT.fullmatch(cell) or is_numeric(cell):
        return False
    text = _rewritten(cell, lambda digits: _ALL_MARKS_BUT_THE_LAST.sub("", digits))
    try:
        return _measurement(text.replace(",", ".")) is not None
    except InputError:
        return True


def _measurement(text: str) -> "Measurement | None":
    from derivx.notation.read.measurements import measurement  # its patterns are slow to compile

    return measurement(text)


def numerals_in(cell: str) -> list[str]:
    """The parts of a cell that may show a decimal mark."""
    return _DIGITS.findall(cell) if is_measurement(cell) else [cell]


def value_of(cell: str, numerals: Numerals) -> CellValue:
    """Raises ValueError, with the cause and the mend."""
    if len(cell) > limits.NUMBER_CHARACTERS:
        raise ValueError(f"it passes the limit of {limits.NUMBER_CHARACTERS:,} characters")
    if isinstance(cell, UnsavedFormula):
        mend = "open the workbook in a spreadsheet, let it recalculate, and save it"
        raise ValueError(f"the formula {clipped(cell, 40)} has no saved value; {mend}")
    if isinstance(cell, StoredShare | StoredPercentage):
        stored_whole = 1 if isinstance(cell, StoredShare) else 100
        return CellValue(numerals.read(cell), whole=stored_whole, is_numeral=False)
    found = _measurement(_rewritten(cell, numerals.read)) if is_measurement(cell) else None
    if found is None:
        return CellValue(numerals.read(cell))
    if found.in_degrees:
        mend = "write the number alone, and the mark after its name in the formula, as in sin(x°)"
        raise ValueError(f"{clipped(cell, 40)} is in degrees; {mend}")
    uncertainty = None if found.uncertainty is None else _double(found.uncertainty, cell)
    whole = 1 if uncertainty is None and cell.rstrip("$ ").endswith(("%", "‰", "ppm")) else None
    return CellValue(str(found.number).lower(), uncertainty, whole, False, bool(found.warning))


def _rewritten(cell: str, rewrite: Callable[[str], str]) -> str:
    """A cell is no formula, so its +- cannot be a sum."""
    return _DIGITS.sub(lambda digits: rewrite(digits[0]), cell.replace("+-", "±"))


def _double(uncertainty: Decimal, cell: str) -> float:
    double = float(uncertainty)
    if uncertainty and double in (0, float("inf")):
        raise ValueError(f"the uncertainty of {clipped(cell, 40)} is beyond the range of doubles")
    return double
