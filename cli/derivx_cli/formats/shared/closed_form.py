"""Whether a closed form tells a reader more than the number does."""

import re
from collections.abc import Iterable
from fractions import Fraction

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import in_order
from derivx.symbolic.record import Written

# Counted in digits and names. The first admits exp(sin(2))*(5*cos(2) - 4)/25. Someone who gives a
# decimal wants a number, unless the form is as short as 2*sqrt(3)/3.
_LONGEST, _LONGEST_AT_A_DECIMAL = 12, 5


def helps(closed: Written, point: Iterable[str]) -> bool:
    """`point` has each value as it was typed."""
    if re.fullmatch(r"-?[0-9][-+0-9.e]*", closed.text):
        return False
    length = len(re.findall(r"[^\W\d]\w*|\d", closed.text))
    if not any(re.search(r"\.\d*[1-9]|\d[eEdD]-\d", text) for text in point):
        return length <= _LONGEST
    return length <= _LONGEST_AT_A_DECIMAL and not _repeats_a_decimal(closed)


def _repeats_a_decimal(closed: Written) -> bool:
    """As the whole of 3/5 does, and the argument of cos(1/2)."""
    calls = (part for part in in_order([closed.expr]) if part.op in FUNCTIONS)
    parts = [closed.expr, *(argument for call in calls for argument in call.args)]
    return any(_is_a_decimal(part.rational) for part in parts if part.rational)


def _is_a_decimal(value: Fraction) -> bool:
    bottom = value.denominator
    return bottom > 1 and pow(10, bottom.bit_length(), bottom) == 0
