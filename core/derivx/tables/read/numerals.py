"""The numbers in a table's cells, whose decimal mark may be a point or a comma.

Most cells prove their mark, as 0,25 and 1.999,50 do. The cells 1.250 and 1,250 do not. They are
read by what the table's first rows show, and later rows may bear that out or contradict it.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from derivx.errors import InputError, clipped
from derivx.notation.read.scanner import plain
from derivx.tables.read.cells import ONE_COLUMN

POINT, COMMA = ".", ","
OTHER_MARK = {POINT: COMMA, COMMA: POINT}
_MARK_NAMES = {"point": POINT, "comma": COMMA, POINT: POINT, COMMA: COMMA}

NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
"""Plain notation."""
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[0-9.,' ]*[0-9][.,]?)"
    r"(?:[eEdD](?P<exponent>[-+]?[0-9]+)"
    r"|(?P<bare_exponent>[-+][0-9]{1,3}))?"
)
# Fortran drops the E of E-101, and nuclear data files drop every E. But 1.5-100 is a range.
_WITHOUT_AN_E = re.compile(
    r"[0-9]?\.(?:[0-9]+\+[1-9][0-9]{2}|[0-9]{2,}-[1-9][0-9]{2}|[0-9]{5,}[-+][0-9]{1,2})"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?P<mark>[.,' ])[0-9]{3}(?:(?P=mark)[0-9]{3})*")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}")


class StoredNumber(str):
    """A cell that a workbook holds as a number, in plain notation. No decimal mark bears on it."""


class MarkUse(NamedTuple):
    """That a cell was read with this decimal mark."""

    mark: str
    is_assumed: bool
    """Else the cell proves it."""


class _Proof(NamedTuple):
    """What a cell proves of the decimal mark."""

    mark: str | None = None
    is_grouped: bool = False
    """Whether the other mark groups its digits."""


_NO_PROOF = _Proof()


def _parts(cell: str) -> re.Match[str] | None:
    found = _NUMERAL.fullmatch(plain(cell).strip().replace("’", "'"))
    exponent = found and found["bare_exponent"]
    if found and exponent and not _WITHOUT_AN_E.fullmatch(found["digits"] + exponent):
        return None  # such as the telephone number 555-123
    return found


def is_numeric(cell: str) -> bool:
    return _parts(cell) is not None


def _last_mark(digits: str) -> str:
    return max(POINT, COMMA, key=digits.rfind)


def _proof(cell: str) -> _Proof:
    has_a_mark = (POINT in cell or COMMA in cell) and not isinstance(cell, StoredNumber)
    if not has_a_mark or not (parts := _parts(cell)):
        return _NO_PROOF
    digits = parts["digits"]
    mark = _last_mark(digits)
    if _AMBIGUOUS.fullmatch(digits):  # but nobody groups the digits of 2,500E-001
        return _Proof(mark) if parts["exponent"] and mark == COMMA else _NO_PROOF
    if _GROUPED.fullmatch(digits):
        return _Proof(OTHER_MARK[mark], is_grouped=True)
    whole = digits.rpartition(mark)[0]
    is_well_grouped = _GROUPED.fullmatch(whole) and mark not in whole
    if not whole or whole.isdigit() or is_well_grouped:
        return _Proof(mark, is_grouped=OTHER_MARK[mark] in whole)
    return _NO_PROOF


class Numerals:
    def __init__(self, mark_name: str | None) -> None:
        if mark_name is not None and mark_name not in _MARK_NAMES:
            raise InputError(f"{clipped(mark_name)!r} is no decimal mark", "Write point or comma.")
        self.given = _MARK_NAMES[mark_name] if mark_name else None
        self.shown: set[str] = {self.given} if self.given else set()
        """The decimal marks that the option or the first rows show."""
        self._expects_commas = False
        self._refuses_commas = False
        self._has_groups = False

    def learn(
        self, used: Iterable[str], others: Iterable[str], delimiter: str, is_bare: bool
    ) -> None:
        """From the cells of the first rows: those that the function uses, and the others."""
        self._expects_commas = delimiter == ";"
        if self.given:
            return
        self._refuses_commas = is_bare
        for cell in used:
            if POINT in self.shown and NUMBER.fullmatch(cell):
                continue  # it can show nothing new
            self._learn_from_used(_proof(cell), delimiter)
        if delimiter != ",":
            for cell in others:
                self._learn_from_other(_proof(cell))

    def _learn_from_used(self, proof: _Proof, delimiter: str) -> None:
        is_refused = proof.mark == COMMA and self._refuses_commas and not proof.is_grouped
        if proof.mark is None or is_refused:
            return
        if proof.mark == POINT and delimiter == ONE_COLUMN and not self.shown:
            self._refuses_commas = True  # below decimal points, a comma more likely splits numbers
        self.shown.add(proof.mark)
        self._has_groups |= proof.is_grouped

    def _learn_from_other(self, proof: _Proof) -> None:
        """Such a cell may be no number at all, so only a likely comma counts."""
        is_likely = proof.is_grouped or (self._expects_commas and POINT not in self.shown)
        if proof.mark == COMMA and is_likely:
            self.shown.add(COMMA)
            self._has_groups |= proof.is_grouped

    @property
    def has_commas(self) -> bool:
        return COMMA in self.shown or self._expects_commas

    def _is_decimal(self, mark: str) -> bool:
        """Whether 1.250, or else 1,250, is a fraction."""
        if OTHER_MARK[mark] in self.shown:
            return False
        return mark == POINT or self.has_commas

    def mark_use(self, cell: str, is_used: bool) -> MarkUse | None:
        """A mark that is assumed for the cell, or one that it proves against an assumption."""
        if self.given or isinstance(cell, StoredNumber):
            return None
        mark, is_grouped = _proof(cell)
        if mark is None:
            found = _AMBIGUOUS.search(cell) if is_used and not self.shown else None
            is_assumed = found and self._is_decimal(found["mark"])
            return MarkUse(found["mark"], is_assumed=True) if found and is_assumed else None
        counts = is_used or (self._expects_commas and mark == COMMA)
        is_news = is_grouped or (counts and not self.shown)
        if is_news and self._is_decimal(OTHER_MARK[mark]):
            return MarkUse(mark, is_assumed=False)
        return None

    def read(self, cell: str) -> str:
        """The number in plain notation. Raises ValueError, with the cause and the mend."""
        if isinstance(cell, StoredNumber) and NUMBER.fullmatch(cell):  # not inf
            return cell
        parts = _parts(cell)
        if parts and self._refuses_commas and COMMA in cell and COMMA not in self.shown:
            raise ValueError(f"{cell} has a comma; give --decimal point or comma")
        digits = self._plain_digits(parts["digits"]) if parts else ""
        if not parts or not NUMBER.fullmatch(digits):
            raise ValueError(f"{clipped(cell, 40)!r} is not a number" if cell else "it is empty")
        exponent = parts["exponent"] or parts["bare_exponent"]
        return parts["sign"] + digits + (f"e{exponent}" if exponent else "")

    def _plain_digits(self, digits: str) -> str:
        """Without groups, and with a point. The result is no number if the digits are none."""
        mark = self.given or _last_mark(digits)
        may_be_whole = not self.given and mark in digits and _GROUPED.fullmatch(digits)
        if may_be_whole and self._groups_thousands(digits, mark):
            return digits.replace(mark, "")
        whole, found_mark, fraction = digits.partition(mark)
        if _GROUPED.fullmatch(whole):
            whole = re.sub("[^0-9]", "", whole)
        if POINT in whole:
            return ""
        return f"{whole}.{fraction}" if found_mark else whole

    def _groups_thousands(self, digits: str, mark: str) -> bool:
        """For the likes of 1.250 and 1,250,000. Raises ValueError if nothing tells."""
        if digits.count(mark) > 1 or (self._has_groups and self.shown == {OTHER_MARK[mark]}):
            return True
        if self._is_decimal(mark):
            return False
        readings = f"{digits.replace(COMMA, POINT)} or {digits.replace(mark, '')}"
        raise ValueError(f"{digits} may mean {readings}; give --decimal point or comma")

    def passed_on(self, cell: str) -> str:
        """A cell that no formula reads: text as it is, a number with a point and a plain minus."""
        needs_rewriting = self.has_commas if COMMA in cell else "−" in cell
        if needs_rewriting and not re.search("[dD]", cell):  # 1,2d3 may be a label
            with suppress(ValueError):
                return self.read(cell)
        return cell
