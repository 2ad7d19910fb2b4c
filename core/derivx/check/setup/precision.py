"""Whether code works in single precision, judged from all the values that it has given."""

import numpy as np

from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array
from derivx.numbers.doubles import EPSILON

# Facts of IEEE single precision.
_SINGLE_EPSILON = 2.0**-23
_SINGLE_WHOLE_NUMBERS = 2**24
_LEAST_NORMAL = {_SINGLE_EPSILON: 2.0**-126, EPSILON: 2.0**-1022}


class Precision:
    def __init__(self) -> None:
        self._all_fit_single = True
        self._some_fill_single = False

    def see(self, values: Array) -> None:
        if not self._all_fit_single:
            return
        doubles = values[np.isfinite(values)]
        singles = doubles.astype(np.float32)
        self._all_fit_single = bool((singles == doubles).all())
        # A short number, such as 1.5 or 12345, fits any precision, and so shows nothing.
        ends_in_zeros = singles.view(np.uint32) % 2**THRESHOLDS.short_number_zero_bits == 0
        is_whole = (doubles % 1 == 0) & (abs(doubles) < _SINGLE_WHOLE_NUMBERS)
        if not (ends_in_zeros | is_whole).all():
            self._some_fill_single = True

    @property
    def epsilon(self) -> float:
        """The relative rounding that the values show."""
        is_single = self._all_fit_single and self._some_fill_single
        return _SINGLE_EPSILON if is_single else EPSILON

    def rounding(self, sizes: Array) -> Array:
        """Of numbers of these sizes. It shrinks no further where they underflow."""
        return np.asarray(self.epsilon * np.maximum(sizes, _LEAST_NORMAL[self.epsilon]))

    @property
    def coarsest_epsilon(self) -> float:
        """The relative rounding that the values leave possible."""
        return _SINGLE_EPSILON if self._all_fit_single else EPSILON
