"""A weak wave, such as a daily cycle on a trend, which a fit has taken for noise.

No spline expects a signal of one frequency, so its likelihood cannot tell. The spectrum can.
"""

import numpy as np

from derivx.functions.target import Array

_FEWEST, _MOST = 24, 1 << 17  # residuals
_BESIDE = 20  # the frequencies on each side of a line that show the noise there
_LEAST_SHARE, _LEAST_HEIGHT = 0.02, 60


def period_in(residuals: Array, rounding: float) -> float:
    """In rows; infinite if their spectrum has no line. Rounding alone leaves lines too."""
    residuals = residuals[:_MOST]
    if len(residuals) < _FEWEST or residuals.std() < 3 * rounding:
        return np.inf
    spectrum = abs(np.fft.rfft(residuals - residuals.mean())) ** 2
    peak = 1 + int(spectrum[1:].argmax())
    line = spectrum[peak - 1 : peak + 2].sum()
    below, above = spectrum[:peak][-_BESIDE:], spectrum[peak:][:_BESIDE]
    is_high = line > _LEAST_HEIGHT * max(np.median(below), np.median(above))
    return len(residuals) / peak if is_high and line > _LEAST_SHARE * spectrum.sum() else np.inf
