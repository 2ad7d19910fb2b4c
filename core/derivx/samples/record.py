"""Samples as they are given, and their derivative as it is returned."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from derivx.errors import counted
from derivx.functions.target import Array

SAMPLE_STATUSES = ("ok", "missing", "outlier", "kink", "jump", "undecided")
_MARKS = ("", "filled in", "set aside as outlying", "beside a corner", "beside a jump", "")
OK, MISSING, OUTLIER, KINK, JUMP, UNDECIDED = range(6)


class Samples(NamedTuple):
    """One entry for each row, in any order. NaN is a missing value."""

    t: Array
    y: Array
    rounding: Array
    known: Array | None = None
    """The standard uncertainties of y, if the user gave them."""
    t_name: str = "t"
    y_name: str = "y"


@dataclass(frozen=True)
class SampledDerivative:
    """The arrays have an entry for each row. A row without an answer has NaN."""

    derivative: Array
    uncertainty: Array
    """The derivative's standard uncertainty: an estimate, and no bound."""
    value: Array
    """The smoothed y."""
    codes: Array
    """Each row's place in SAMPLE_STATUSES."""
    noise: float
    """The standard deviation of y about the signal."""
    correlation: float
    """Of the noise, from one row to the next."""
    resolution: float
    """The period of the fastest wave that the result would show, where it is sharpest."""
    usual_resolution: float
    """The same, as the median over the rows."""
    notes: list[str]
    warnings: list[str]

    @property
    def status(self) -> Array:
        return np.asarray(np.array(SAMPLE_STATUSES)[self.codes])

    @property
    def marks(self) -> str:
        """What the statuses say, in a few words; or nothing."""
        counts = np.bincount(self.codes[np.isfinite(self.value)], minlength=len(_MARKS)).tolist()
        pairs = zip(counts, _MARKS, strict=True)
        return ", ".join(
            f"{counted(count, 'row')} {mark}" for count, mark in pairs if count and mark
        )
