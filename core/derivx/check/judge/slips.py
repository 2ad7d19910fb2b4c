"""Patterns in the errors of a wrong claim, in words.

Each rule takes the table of comparisons, and gives its sentence or None. A sentence says "all" or
"only" just where the rest was measured to be right, and a number has just its measured digits.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from derivx.check.judge.comparison import ComparisonTable
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import listed
from derivx.functions.target import Array

SlipRule = Callable[[ComparisonTable], str | None]

CONSTANT_FACTOR = "off by a constant factor"
# The constants that a chain rule most often brings, and a person most often forgets.
_FACTORS = {
    "pi": math.pi,
    "2*pi": math.tau,
    "pi/180": math.pi / 180,
    "log(10)": math.log(10),
    "log(2)": math.log(2),
    "sqrt(2)": math.sqrt(2),
}


def _transposed(table: ComparisonTable) -> str | None:
    is_matrix = table.setting.options.order == 1 and 1 < table.outputs < table.entry_count
    has_all_entries = np.isfinite(table.slope).all(axis=1)
    if not (is_matrix and table.is_complete and table.is_wrong[has_all_entries].any()):
        return None
    order = np.arange(table.entry_count).reshape(table.outputs, -1).T.ravel()
    transposed, allowed = table.slope[:, order], table.allowed[:, order]
    # An entry that is not wrong must fit too, as well as it fits its own slope.
    own_gap = np.where(table.is_wrong, 0, table.allowed + abs(table.claimed - table.slope))
    allowed = allowed + THRESHOLDS.slip_margin * own_gap + THRESHOLDS.slip_slack * abs(transposed)
    if not (abs(table.claimed - transposed) <= allowed)[has_all_entries].all():
        return None
    return "the Jacobian is transposed; a row belongs to an output, a column to a variable"


def _swapped(table: ComparisonTable) -> str | None:
    swaps = []
    for entry in table.wrong_entries[: THRESHOLDS.most_searched_for_slips]:
        other = _entry_with_the_claimed_value(table, entry)
        if other is None:
            return None
        swaps.append(f"{table.name(entry)} holds the value of {table.name(other)}")
    return f"entries are swapped: {listed(swaps, THRESHOLDS.swaps_in_a_list)}"


def _entry_with_the_claimed_value(table: ComparisonTable, entry: int) -> int | None:
    """Another wrong entry whose slope is what is claimed for this one, wherever both are known."""
    others = table.wrong_entries[table.wrong_entries != entry]
    claimed = table.claimed[:, [entry]]
    gaps = abs(claimed - table.slope[:, others])
    allowed = table.allowed[:, others] + THRESHOLDS.slip_slack * abs(claimed)
    can_tell = table.is_wrong[:, [entry]] & (allowed < abs(claimed - table.slope[:, [entry]]))
    matches = (can_tell & (gaps <= allowed)).any(axis=0) & ~(gaps > allowed).any(axis=0)
    return int(others[matches.argmax()]) if matches.any() else None


def _undefined(table: ComparisonTable) -> str | None:
    if not np.isnan(table.claimed[table.is_wrong]).all():
        return None
    return f"the claim is undefined{table.in_wrong_entries()} where the function is smooth"


def _flipped_sign(table: ComparisonTable) -> str | None:
    if not table.is_explained_by(-table.slope, THRESHOLDS.slip_margin * table.allowed).all():
        return None
    return f"the sign is flipped{table.in_wrong_entries()}"


def _zero(table: ComparisonTable) -> str | None:
    if table.claimed[table.is_wrong].any():
        return None
    return f"the claim is 0{table.in_wrong_entries()}, as if a term were dropped"


def _constant_factor(table: ComparisonTable) -> str | None:
    slope, claimed, allowed = _wrong_cells(table)
    most_precise = np.nan_to_num(allowed / abs(slope), nan=np.inf).argmin()
    factor = float(claimed[most_precise] / slope[most_precise])
    if len(slope) == 1 or not math.isfinite(factor):  # one cell fits some factor
        return None
    margin = THRESHOLDS.slip_margin * (1 + abs(factor))
    if not table.is_explained_by(factor * table.slope, margin * table.allowed).all():
        return None
    error = abs(factor) * allowed[most_precise] / abs(slope[most_precise])
    name = _factor_name(factor) or _measured(factor, error, differs_from=1)
    text = f"{CONSTANT_FACTOR} of {name}{table.in_wrong_entries()}"
    if abs(factor - 1) < THRESHOLDS.rounded_constant_error:
        text += ", perhaps from a rounded constant"
    return text


def _measured(value: float, error: float, differs_from: float) -> str:
    """With the digits that the error leaves, and enough to tell it from what is right."""
    unit = min(error, abs(value - differs_from) / 10)
    digits = np.ceil(np.log10(abs(value))) - np.ceil(np.log10(unit))
    return f"{value:.{int(np.clip(np.nan_to_num(digits), 1, THRESHOLDS.most_digits))}g}"


def _factor_name(factor: float) -> str | None:
    sign = "-" if factor < 0 else ""
    for name, value in _FACTORS.items():
        if _is_about(abs(factor), value):
            return f"{sign}{name}"
        if _is_about(abs(factor), 1 / value):
            return f"{sign}1/({name})"
    fraction = Fraction(factor).limit_denominator(THRESHOLDS.largest_denominator)
    if fraction != 1 and _is_about(factor, float(fraction)):
        return str(fraction)
    return None


def _is_about(factor: float, value: float) -> bool:
    return math.isclose(factor, value, rel_tol=THRESHOLDS.named_factor_slack)


def _small_errors(table: ComparisonTable) -> str | None:
    slope, claimed, _ = _wrong_cells(table)
    is_small = abs(claimed / slope - 1) < THRESHOLDS.rounded_constant_error
    if is_small.sum() <= len(is_small) / 2:
        return None
    which = "the" if is_small.all() else "most"
    return f"{which} errors{table.in_wrong_entries()} are small, perhaps from a rounded constant"


def _constant_offset(table: ComparisonTable) -> str | None:
    slope, claimed, allowed = _wrong_cells(table)
    if len(slope) < THRESHOLDS.least_points:
        return None
    offset = (claimed - slope)[allowed.argmin()]
    margin = THRESHOLDS.slip_margin
    if not table.is_explained_by(table.slope + offset, margin * table.allowed).all():
        return None
    error = allowed.min() + THRESHOLDS.slip_slack * abs(offset)
    text = f"off by the constant {_measured(offset, error, differs_from=0)}"
    return f"{text}{table.in_wrong_entries()}, as if a term were dropped or added"


def _only_some_entries(table: ComparisonTable) -> str | None:
    if not table.is_complete or len(table.off_entries) == table.entry_count:
        return None
    names = table.listed(table.off_entries)
    of_the_others = np.delete(table.is_right, table.off_entries, axis=1)
    if of_the_others[table.is_off.any(axis=1)].all():
        return f"the errors are all in {names}"
    return f"there are errors in {names}; the other entries were not measured at every point"


def _smaller_errors(table: ComparisonTable) -> str:
    """What a pattern in the wrong entries leaves out."""
    others = np.setdiff1d(table.off_entries, table.wrong_entries)
    return f"; there are smaller errors in {table.listed(others)}" if len(others) else ""


def _wrong_cells(table: ComparisonTable) -> tuple[Array, Array, Array]:
    """The slope, the claim and the allowed gap of each."""
    cells = table.is_wrong
    return table.slope[cells], table.claimed[cells], table.allowed[cells]


def _on_one_side(table: ComparisonTable) -> str | None:
    """The wrong points and the right ones lie apart in one variable."""
    is_wrong = table.is_off.any(axis=1)
    is_right = ~is_wrong & table.is_right[:, table.wrong_entries].all(axis=1)
    fewer = min(is_wrong.sum(), is_right.sum())
    has_enough = fewer >= THRESHOLDS.least_points
    # Among several variables, one would part a few points by chance.
    if fewer == 0 or (len(table.places) > 1 and not has_enough):
        return None
    for place, values in zip(table.places, table.x.T, strict=True):
        name = table.setting.name(place)
        for sign, relation in ((1, "<"), (-1, ">")):
            last_wrong = (sign * values[is_wrong]).max()
            first_right = (sign * values[is_right]).min()
            if last_wrong < 0 <= first_right:
                return f"wrong only for {name} {relation} 0"
            if last_wrong < first_right and has_enough:
                edge = sign * last_wrong
                return f"wrong only for {name} {relation}= {edge:.6g}, of the points tried"
    return None


def _each_where_negative(table: ComparisonTable) -> str | None:
    """As in a gradient that lacks the sign of each variable."""
    is_gradient = table.outputs == 1 and table.is_wrong.shape == table.x.shape
    is_right_and_wrong = table.is_wrong.any(axis=0) & table.is_right.any(axis=0)
    if not is_gradient or is_right_and_wrong.sum() < 2:
        return None
    if table.x[table.is_off].max() < 0 <= table.x[table.is_right].min():
        return "each entry is wrong only where its variable is < 0"
    return None


# In each list, the first rule that applies speaks.
_WHAT_IS_WRONG: Sequence[SlipRule] = (
    _transposed,
    _swapped,
    _undefined,
    _zero,
    _flipped_sign,
    _constant_factor,
    _small_errors,
    _constant_offset,
)
_WHERE_IT_IS_WRONG: Sequence[SlipRule] = (_on_one_side, _each_where_negative)


def slips(table: ComparisonTable) -> list[str]:
    pattern = _first_sentence(_WHAT_IS_WRONG, table)
    what = pattern + _smaller_errors(table) if pattern else _only_some_entries(table)
    where = _first_sentence(_WHERE_IT_IS_WRONG, table)
    return [sentence for sentence in (what, where) if sentence]


def _first_sentence(rules: Sequence[SlipRule], table: ComparisonTable) -> str | None:
    return next(filter(None, (rule(table) for rule in rules)), None)
