"""From the measurements of a check to its verdict, in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from derivx.check.judge.comparison import ComparisonTable
from derivx.check.judge.confirmation import Confirmation, wanted_digits
from derivx.check.judge.entries import EntryIndex, EntryNames, entries_where
from derivx.check.judge.evidence import ColumnJudge
from derivx.check.judge.repeats import with_repeats
from derivx.check.judge.reservations import Reservations
from derivx.check.judge.slips import CONSTANT_FACTOR, slips
from derivx.check.judge.symmetry import over_symmetric_matrices
from derivx.check.judge.worst import WrongOutputs, mismatch, worst_entry
from derivx.check.measure.estimates import Measurements
from derivx.check.outcome import Outcome
from derivx.check.setup.setting import ProbePoint, Setting, has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import counted
from derivx.functions.target import Array

_IF_A_SOLVER = "if the code runs a loose solver, tighten it, or allow for it with --rtol"
_IF_APPROXIMATE = "if the claim is meant to be approximate, say what to allow with --rtol"


def without_points(setting: Setting, outputs: int, found: Measurements) -> Outcome:
    """The outcome of a check that has nothing to compare."""
    cause = f"no point was found with a usable {setting.kind(outputs)}"
    outcome = Outcome("inconclusive", f"{cause}. Give one with --at or --range.")
    return _completed(outcome, setting, found, found.skipped)


def out_of_time() -> Outcome:
    """A claim may be wrong at just the points that were not reached, so this is no pass."""
    cause = "the formulas took longer than the timeout, before every point was tried"
    return Outcome("inconclusive", f"{cause}. Give a longer --timeout, or fewer points.")


def _completed(
    outcome: Outcome, setting: Setting, found: Measurements, skipped: Mapping[ProbePoint, str]
) -> Outcome:
    """With what every verdict comes with."""
    about_the_point = _about_the_given_point(setting.given, found, skipped)
    return outcome._replace(
        reference=_reference(setting),
        skipped=dict(Counter(skipped.values())),
        notes=tuple(setting.notes),
        warnings=(*setting.warnings, *about_the_point, *outcome.warnings),
    )


def _reference(setting: Setting) -> str:
    if setting.is_traced:
        return "the chain rule, on a trace of the code"
    return "the exact method" if setting.function.formula else "richardson, with measured noise"


def _about_the_given_point(
    given: ProbePoint | None, found: Measurements, skipped: Mapping[ProbePoint, str]
) -> Iterator[str]:
    if given and given in skipped:
        yield f"the given point was skipped ({skipped[given]}), so nothing is confirmed there."
    if given in found.without_claim:
        yield "the claim is NaN, infinite or undefined at the given point."


class CheckReport:
    def __init__(self, judge: ColumnJudge) -> None:
        self.judge = judge
        self.setting = judge.setting
        self.options = judge.setting.options
        self.function = judge.claim.function
        self.found = judge.found
        self.names = EntryNames(self.setting, self.function)
        self.kind = self.setting.kind(self.function.outputs)
        self.evidence = {column: judge.evidence(column) for column in self.found.by_column}
        self.skipped = dict(self.found.skipped)
        self.compared = {
            estimate.point
            for estimate in self.found.estimates()
            if estimate.is_precise.any() or estimate.excess.any()
        }

    def outcome(self) -> Outcome:
        outcome = with_repeats(self._verdict(), self.judge.claim, self.found.points)
        if outcome.verdict == "wrong":
            symmetric = over_symmetric_matrices(self.judge.claim, self.found.points)
            outcome = outcome._replace(slips=(*symmetric, *outcome.slips))
        outcome = outcome._replace(points=len(self.compared))
        return _completed(outcome, self.setting, self.found, self.skipped)

    def _verdict(self) -> Outcome:
        if wrong := self._wrong_outputs():
            return self._wrong(wrong)
        self._skip_points_that_confirm_nothing()
        too_far = {column: each.is_inconclusive() for column, each in self.evidence.items()}
        if entries := entries_where(too_far):
            return self._a_little_off(entries)
        if all(point.has_kink for point in self.found.points):
            message = "f has a kink or a jump at every point tried. Give another with --at."
            return Outcome("inconclusive", message)
        return self._by_digits()

    def _skip_points_that_confirm_nothing(self) -> None:
        for point in self.found.points:
            if point.has_kink:
                self.skipped[point.probe] = "on a break"
                self.compared.discard(point)
            elif point not in self.compared:
                self.skipped[point.probe] = "without a usable difference"

    # A wrong claim

    def _wrong_outputs(self) -> WrongOutputs:
        """Once one entry is surely wrong, a large excess elsewhere needs no more evidence."""
        is_wrong = {column: evidence.is_wrong() for column, evidence in self.evidence.items()}
        if not any(of_outputs.any() for of_outputs in is_wrong.values()):
            return {}
        wrong = {}
        for estimate in self.found.estimates():
            is_off = estimate.excess > 0
            if not (has_tolerance(self.options) or estimate.is_certain):
                is_visible = estimate.gap > THRESHOLDS.least_wrong_gap * abs(estimate.slope)
                is_large = estimate.excess > THRESHOLDS.large_excess * estimate.size
                is_off &= (is_wrong[estimate.column] & is_visible) | is_large
            if is_off.any():
                wrong[estimate] = is_off
        return wrong

    def _wrong(self, wrong: WrongOutputs) -> Outcome:
        in_columns = {each: wrong[each] for each in wrong if each.column is not None}
        worst = mismatch(*worst_entry(in_columns or wrong, self.found.points), self.names)
        hints = self._slips(in_columns)
        is_small = (worst.relative_error or 1) < THRESHOLDS.loose_solver_error
        is_factor = any(hint.startswith(CONSTANT_FACTOR) for hint in hints)
        if is_small and not is_factor and not has_tolerance(self.options):
            is_certain = all(estimate.is_certain for estimate in wrong)
            hints.append(_IF_APPROXIMATE if is_certain else _IF_A_SOLVER)
        if failure := self.judge.claim.target.failure:
            hints.append(failure)
        wrong_points = len({estimate.point for estimate in wrong})
        share = f"{wrong_points} of {counted(len(self.compared), 'point')}"
        message = f"the claim is not the {self.kind} at {share}."
        return Outcome("wrong", message, worst=worst, slips=tuple(hints))

    def _slips(self, wrong: WrongOutputs) -> list[str]:
        if not wrong:
            return []
        found = slips(ComparisonTable(self.found, wrong, self.names))
        if (
            found
            and len(self.found.columns()) < self.setting.columns
            and not self.setting.is_traced
        ):
            found[0] += "; the check stopped before it had tried every entry"
        return found

    # A claim that is not shown to be wrong

    def _a_little_off(self, entries: Sequence[EntryIndex]) -> Outcome:
        def excesses(entry: EntryIndex) -> Array:
            return self.evidence[entry.column].relative_excess[:, entry.output]

        entries = [entry for entry in entries if entry.column is not None] or entries
        worst = max(entries, key=lambda entry: excesses(entry).max())
        estimate = self.found.by_column[worst.column][excesses(worst).argmax()]
        names = self.names.listed(entries, THRESHOLDS.items_in_a_sentence)
        message = (
            f"the claim is a little off in {names}. That may be a slip, or the error of a solver"
            " or of float32. Make the code more precise, or say what to allow with --rtol."
        )
        return Outcome("inconclusive", message, worst=mismatch(estimate, worst.output, self.names))

    def _by_digits(self) -> Outcome:
        # Sums of columns speak only where no column was estimated alone.
        columns: Sequence[int | None] = self.found.columns() or [None]
        confirmations = {column: self.judge.confirmation(column) for column in columns}
        is_missing = {column: ~each.is_confirmed for column, each in confirmations.items()}
        if missing := entries_where(is_missing):
            return Outcome("inconclusive", self._too_few_digits(missing))
        fewest = np.fmin.reduce([each.digits for each in confirmations.values()], axis=None)
        digits = None if np.isnan(fewest) else int(fewest)
        if digits is None and self.function.target.resolution(self.found.points[0].value).any():
            message = "f shows no change in the digits that it prints. Print more of them."
            return Outcome("inconclusive", message)
        reservations = Reservations(self.judge, self.names, confirmations)
        if objection := reservations.against_a_pass():
            return Outcome("inconclusive", objection)
        confirmed = self._what_is_confirmed(digits) + reservations.exceptions()
        message = " ".join([f"{confirmed}.", *self._what_could_hide(confirmations)])
        return Outcome("passed", message, digits, warnings=tuple(reservations.warnings()))

    def _too_few_digits(self, missing: Sequence[EntryIndex]) -> str:
        wanted = counted(wanted_digits(self.options), "digit")
        names = self.names.listed(missing, THRESHOLDS.names_in_a_list)
        asked = ", or less than the tolerance asks for" if has_tolerance(self.options) else ""
        mend = "Leave out --fast, or try" if self.options.fast else "Try"
        return (
            f"less than {wanted} of {names} can be confirmed{asked}. {mend} other"
            " points or more precise code, or say what is enough with --rtol or --min-digits."
        )

    def _what_is_confirmed(self, digits: int | None) -> str:
        how = "as 0" if digits is None else f"to {counted(digits, 'digit')}"
        text = f"the {self.kind} is confirmed {how} at {counted(len(self.compared), 'point')}"
        estimated = len(self.found.columns())
        if estimated < self.setting.columns and not self.setting.is_traced:
            text += ", along random directions"
            if estimated:
                text += f" and in {estimated:,} of {self.setting.columns:,} columns"
        return text

    def _what_could_hide(self, confirmations: Mapping[int | None, Confirmation]) -> Iterator[str]:
        columns = self.found.columns()
        hidden = max(each.hidden.max() for each in confirmations.values())
        if hidden > 0 and columns and not self.setting.function.formula:
            could_hide = {column: each.hidden > 0 for column, each in confirmations.items()}
            names = self.names.listed(entries_where(could_hide), THRESHOLDS.items_in_a_sentence)
            yield f"A term below {hidden:.0e} could hide in {names}."
