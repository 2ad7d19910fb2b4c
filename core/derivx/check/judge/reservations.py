"""What a pass must not hide: gaps that were seen, and entries that could not be measured.

An entry is *unmeasured* if no estimate can tell its claim from 0. It is of *ordinary size* if it
changes f by a hundredth or more, in the user's units, over the scale of its variable.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from derivx.check.judge.confirmation import Confirmation
from derivx.check.judge.entries import EntryIndex, EntryNames
from derivx.check.judge.evidence import ColumnJudge
from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.points import BasePoint
from derivx.check.setup.claim import ClaimValue
from derivx.check.setup.setting import ProbePoint
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array
from derivx.lazy import lazy
from derivx.numbers.doubles import EPSILON


class Unmeasured(NamedTuple):
    entry: EntryIndex
    is_lost: bool
    """Of ordinary size, and yet below the rounding of f in doubles: no step could show it."""


class Reservations:
    def __init__(
        self,
        judge: ColumnJudge,
        names: EntryNames,
        confirmations: Mapping[int | None, Confirmation],
    ) -> None:
        self.claim = judge.claim
        self.setting = judge.setting
        self.found = judge.found
        self.names = names
        self.confirmations = confirmations
        self._is_proven = self.setting.has_proven_slopes
        self._claims_beside: dict[BasePoint, list[ClaimValue]] = {}

    def against_a_pass(self) -> str | None:
        lost = [each.entry for each in self._unmeasured if each.is_lost]
        if not lost:
            entries = sum(len(each.digits) for each in self.confirmations.values())
            return self._not_confirmed() if len(self._unmeasured) == entries else None
        return (
            f"{self._listed(lost)} cannot be confirmed: f is so large that its rounding hides a"
            " slope of that size. Give the size of the variables with --typical-x, check where f is"
            " smaller, or leave it out with --wrt."
        )

    def exceptions(self) -> str:
        """To end the sentence that says what is confirmed."""
        entries = [each.entry for each in self._unmeasured]
        return f", except for {self._listed(entries)}" if entries else ""

    def warnings(self) -> Iterator[str]:
        if gaps := self._gaps():
            entries = sorted(gaps, key=lambda entry: -gaps[entry])
            yield (
                f"the claim is off in {self._listed(entries)}, by a relative error of up to"
                f" {gaps[entries[0]]:.1e}, which is beyond the noise. That may be a small slip, or"
                " a solver's error. Mend or tighten the code, or say what to allow with --rtol."
            )
        if self._unmeasured:
            yield self._not_confirmed()

    def _not_confirmed(self) -> str:
        return (
            f"the claim for {self._listed([each.entry for each in self._unmeasured])} is not"
            " confirmed, as rounding or noise hides that slope. Check where it is larger beside f,"
            " or say what counts as 0 with --atol."
        )

    def _listed(self, entries: Sequence[EntryIndex]) -> str:
        return self.names.listed(entries, THRESHOLDS.items_in_a_sentence)

    # Gaps

    def _gaps(self) -> dict[EntryIndex, float]:
        """The largest relative gap of each entry that has a clear one."""
        gaps: dict[EntryIndex, float] = {}
        for estimate in self.found.estimates():
            if not estimate.has_clear_gap.any():
                continue
            is_clear = estimate.has_clear_gap & (estimate.excess > self._noise_of_claim(estimate))
            relative = estimate.gap / np.fmax(abs(estimate.slope), estimate.largest_term)
            for output in np.flatnonzero(is_clear).tolist():
                entry = EntryIndex(estimate.column, output)
                gaps[entry] = max(gaps.get(entry, 0), relative[output])
        in_columns = {entry: gap for entry, gap in gaps.items() if entry.column is not None}
        return in_columns or gaps

    def _noise_of_claim(self, estimate: SlopeEstimate) -> Array:
        """It goes with the terms that cancel in an entry, which may be as large as f."""
        point = estimate.point
        rounding = self.claim.rounding(point.steepest + np.nan_to_num(abs(point.value)))
        return np.asarray(THRESHOLDS.agreement_errors * (rounding + self._wobble(estimate)))

    def _wobble(self, estimate: SlopeEstimate) -> Array:
        """How far the claim moves when x is rounded, in the precision of the claim."""
        direction = estimate.direction
        moved = [
            abs(each.along(direction.columns, direction.weights)[0] - estimate.claimed)
            for each in self._beside(estimate.point)
        ]
        return np.asarray(np.nan_to_num(np.max([0 * estimate.gap, *moved], axis=0), posinf=0))

    def _beside(self, point: BasePoint) -> list[ClaimValue]:
        """The claim a few roundings of x away. A formula does not round."""
        if self.setting.claim and self.setting.claim.formula:
            return []
        if point not in self._claims_beside:
            x = point.x[self.setting.variables]
            # Unequal, so that the moves do not cancel in x - y.
            weights = np.linspace(1, THRESHOLDS.least_weight, len(x))
            rounding = THRESHOLDS.input_roundings * self.claim.precision.epsilon * x
            bounds = self.claim.function.bounds
            moves = [self.setting.as_move(rounding * each) for each in (weights, -weights[::-1])]
            probes = [
                ProbePoint(point.x + move) for move in moves if bounds.contain(point.x + move)
            ]
            self._claims_beside[point] = [each for each in self.claim.at(probes) if each]
        return self._claims_beside[point]

    # Entries that could not be measured

    @lazy
    def _unmeasured(self) -> list[Unmeasured]:
        found: list[Unmeasured] = []
        for column, confirmation in self.confirmations.items():
            if column is None:
                found += self._lost_in_sums()
            elif np.isnan(confirmation.digits).any():
                found += self._unmeasured_in(column, has_no_digits=np.isnan(confirmation.digits))
        return found

    def _unmeasured_in(self, column: int, has_no_digits: Array) -> Iterator[Unmeasured]:
        estimates = [each for each in self.found.by_column[column] if not each.point.has_kink]
        if not estimates:
            return
        is_open = has_no_digits & ~np.any([*map(self._is_measured, estimates)], axis=0)
        # A claim of 0 is in doubt only if the variable seems to do nothing, and could do much.
        could_hide = np.min([self._doubt(each) for each in estimates], axis=0)
        is_in_doubt = is_open & has_no_digits.all() & (could_hide >= 1)
        is_lost = is_open & np.all([_is_lost(each.claimed, each.point) for each in estimates], 0)
        for estimate in estimates:
            is_claimed = is_open & ~is_in_doubt & (abs(estimate.claimed) > estimate.tolerance)
            if is_claimed.any():
                # What is left where terms cancel stands for 0, and changes with every rounding.
                is_steady = abs(estimate.claimed) > THRESHOLDS.clear_ratio * self._wobble(estimate)
                is_in_doubt |= is_claimed & is_steady
                is_open &= is_steady | ~is_claimed
        for output in np.flatnonzero(is_in_doubt).tolist():
            yield Unmeasured(EntryIndex(column, output), bool(is_lost[output]))

    def _doubt(self, estimate: SlopeEstimate) -> Array:
        """How far the claim may be from the slope, beyond the tolerance."""
        error = 0 if self._is_proven else estimate.error
        return np.asarray(estimate.gap + error - estimate.tolerance)

    def _is_measured(self, estimate: SlopeEstimate) -> Array:
        if self._is_proven:  # there the error only allows for the rounding of the claim
            agrees = estimate.gap < abs(estimate.slope) / THRESHOLDS.clear_ratio
        else:
            agrees = abs(estimate.claimed) > THRESHOLDS.agreement_errors * estimate.error
        return np.asarray(agrees | (estimate.gap + estimate.error < estimate.tolerance))

    def _lost_in_sums(self) -> Iterator[Unmeasured]:
        """No entry was estimated alone, as the report says. So only those that are lost count."""
        point = self.found.points[0]
        if len(point.value) == 1:
            is_lost = _is_lost(point.claimed.column_sizes * point.units, point)
            for column in np.flatnonzero(is_lost).tolist():
                yield Unmeasured(EntryIndex(column, 0), is_lost=True)


def _is_lost(claimed: Array, point: BasePoint) -> Array:
    is_ordinary = abs(claimed) >= 10.0**-THRESHOLDS.least_digits
    rounding = THRESHOLDS.code_roundings * EPSILON * abs(point.value)
    return np.asarray(is_ordinary & (abs(claimed) < rounding))
