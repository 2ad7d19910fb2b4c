"""Whether rounding has erased a slope from the values of f, where they contradict the claim.

An erased term leaves no noise near the point, so the windows take what is left for precise. Each
way in which that happens shows somewhere else:

    log(1 + x) + x at 1e-30    terms cancel, and f is noisy where they are a little larger
    (1e20 + x) - 1e20 at 1     f is flat, and far away it makes up for that in jumps
    1 + x*log(x) at 1e-30      only steps far wider than x change f, and the claim bends within them
"""

import numpy as np

from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.points import BasePoint, Direction
from derivx.check.measure.roughness import largest_residual, nodes
from derivx.check.measure.steps import Stepper
from derivx.check.measure.windows import WindowSlopes
from derivx.check.setup.claim import Claim
from derivx.check.setup.setting import ProbePoint
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array


class Erasure:
    def __init__(self, claim: Claim, stepper: Stepper) -> None:
        self.claim = claim
        self.function = claim.function
        self.setting = claim.setting
        self.options = claim.setting.options
        self._stepper = stepper
        self._noise: Array | None = None
        self._jumps: dict[int | None, float] = {}

    def error(self, estimate: SlopeEstimate, window: WindowSlopes) -> Array:
        """What to add to the error of an estimate that has an excess."""
        error = self._bend(estimate.direction, window)
        if not self.options.radius:  # the other signs lie beyond it
            # No output changes, so it is safe to move the variable far.
            is_flat = bool(estimate.is_thorough and window.flat_width.all())
            noise = self._cancelled(estimate, is_flat)
            if is_flat:
                noise = noise + self._absorbed(estimate)
            error = error + THRESHOLDS.noise_margin * noise / window.finest_step
        return np.where(estimate.excess > 0, error, 0)

    @property
    def has_absorbed_a_variable(self) -> bool:
        return any(self._jumps.values())

    @property
    def _tiny(self) -> float:
        """Beside 1, the square of this is lost."""
        return float(np.sqrt(self.function.precision.epsilon))

    # Terms that cancel

    def _cancelled(self, estimate: SlopeEstimate, is_flat: bool) -> Array:
        """Sought where f is tiny, and so is the gap; or where nothing at all is left of f."""
        value = abs(estimate.point.value)
        is_all_gone = is_flat & (value == 0)
        is_tiny = (value < np.sqrt(self._tiny)) & (estimate.gap < self._tiny)
        is_suspect = (estimate.excess > 0) & (is_tiny | is_all_gone)
        if not is_suspect.any():
            return np.zeros_like(value)
        if self._noise is None:
            self._noise = self._noise_toward_ordinary_sizes(estimate.point)
        # A factor may magnify what has cancelled, and then the noise elsewhere is no bound.
        noise = np.where(is_all_gone & ~is_tiny & (self._noise > 0), np.inf, self._noise)
        return np.where(is_suspect, noise, 0)

    def _noise_toward_ordinary_sizes(self, point: BasePoint) -> Array:
        """Tiny variables grow, and large ones shrink, which brings f out of a saturated tail."""
        x, typical = point.x[self.setting.variables], self.options.typical_x
        sizes = abs(x) / typical
        noise = np.zeros_like(point.value)
        for decades in range(THRESHOLDS.most_digits, 0, -1):
            shrunk = sizes ** (decades / THRESHOLDS.most_digits)
            moved = np.where(sizes > 1, shrunk, np.maximum(sizes, 10.0**-decades))
            # A tail changes fast, and a tiny variable must move far to change a sum with 1.
            spread = np.where(moved > sizes, THRESHOLDS.widest_step, THRESHOLDS.sensitivity_step)
            if ((moved != sizes) & (x != 0)).any():
                seen = self._noise_at(point, np.sign(x) * moved * typical, spread)
                noise = np.where(noise > 0, noise, seen)
            if noise.all():
                break
        return noise

    def _noise_at(self, point: BasePoint, variables: Array, spread: Array) -> Array:
        """0 unless it is far more than the rounding of the values and of x."""
        x = point.x.copy()
        x[self.setting.variables] = variables
        move = self.setting.as_move(spread * variables)
        values = self.function(x + node * move for node in nodes())
        noise = largest_residual(values)
        size = abs(values).max(axis=0) + np.ptp(values, axis=0) / spread.max()
        rounding = self.function.precision.rounding(size)
        is_cancelled = noise > THRESHOLDS.product_roundings * rounding
        return np.where(is_cancelled, THRESHOLDS.noise_margin * noise, 0)

    # A variable that a much larger term absorbs

    def _absorbed(self, estimate: SlopeEstimate) -> float:
        """The height of the stair that f is on, if such stairs have about the claimed slope."""
        if estimate.column not in self._jumps:
            self._jumps[estimate.column] = 0
            output = np.arange(len(estimate.gap)) == estimate.excess.argmax()
            ahead, rise = self._nearest_jump(estimate.direction, output, side=1)
            behind, fall = self._nearest_jump(estimate.direction, output, -1) if rise else (0, 0)
            height = min(rise, fall)
            ratio = height / abs(estimate.claimed[output] * (ahead + behind))
            if abs(np.log10(ratio)) < 1:
                self._jumps[estimate.column] = height
        return self._jumps[estimate.column]

    def _nearest_jump(self, direction: Direction, output: Array, side: int) -> tuple[float, float]:
        """About its distance, and its height. 0 if there is none within reach."""
        sizes = abs(direction.point.x)
        ordinary = max(self.options.typical_x, sizes.max() * self._tiny**2) / direction.unit
        step = THRESHOLDS.widest_step * max(1, ordinary)
        for _ in range(THRESHOLDS.most_steps):
            change = abs(self._stepper.change(direction, side * step)[output].item())
            if change > 0:
                return step, self._stepper.narrowed_height(direction, output, side * step, change)
            if np.isnan(change):
                break
            step *= THRESHOLDS.step_ratio
        return 0, 0

    # A slope that changes on a finer scale than the steps

    def _bend(self, direction: Direction, window: WindowSlopes) -> Array:
        """Of the claim within a tiny move, where the steps pass 0 or the end of the domain.

        A smooth claim has none there, beyond its rounding.
        """
        point, places = direction.point, self.setting.variables[direction.columns]
        x, typical = point.x[places], self.options.typical_x
        widest = window.finest_step.max() * THRESHOLDS.step_ratio**2 * abs(direction.weights)
        passes_0 = (x != 0) & (abs(x) < np.minimum(widest, self._tiny * typical))
        if not (passes_0.any() or point.is_at_an_edge):
            return np.zeros_like(point.value)
        move = np.zeros_like(point.x)
        move[places] = np.sign(direction.weights) * self._tiny * np.maximum(abs(x), typical)
        here, _ = direction.claimed()
        bends = [
            here - 2 * self._claimed(direction, side / 2) + self._claimed(direction, side)
            for side in (move, -move)
        ]
        return np.asarray(THRESHOLDS.clear_ratio * np.nan_to_num(np.fmin(*np.abs(bends))))

    def _claimed(self, direction: Direction, move: Array) -> Array:
        x = direction.point.x + move
        claimed = self.claim.at([ProbePoint(x)])[0] if self.function.bounds.contain(x) else None
        if claimed is None:
            return np.full_like(direction.point.value, np.nan)
        return claimed.along(direction.columns, direction.weights)[0]
