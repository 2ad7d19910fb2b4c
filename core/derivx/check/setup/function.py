"""The values of the function that is checked."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from derivx.check.setup.bounds import read_bounds
from derivx.check.setup.precision import Precision
from derivx.check.setup.setting import VALUE, ProbePoint, Setting
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array

OnProgress = Callable[[int], None]
"""Is told how often f has been called."""


class CheckedFunction:
    """Counts the calls, and makes none outside the bounds."""

    def __init__(self, setting: Setting, progress: OnProgress) -> None:
        self.target = setting.target(setting.function, VALUE)
        self.bounds = read_bounds(setting)
        if not setting.function.formula:  # a formula's slopes need no room for steps
            setting.make_parameters(self.bounds.low == self.bounds.high)
        self.precision = Precision()
        self.calls = 0
        self.largest_value = 0.0
        self.mix: Array | None = None
        """If set, each output is a sum of the function's outputs, with a row of these weights."""
        self.repeats: list[tuple[ProbePoint, Array]] = []
        """For each further call at a probe: how far its values are from the first."""
        self._at_probes: dict[ProbePoint, Array] = {}
        fitting = max(1, THRESHOLDS.most_numbers_in_a_batch // setting.size)
        self._batch_size = min(fitting, THRESHOLDS.most_points_in_a_batch)
        self._progress = progress
        self._clock = setting.clock if setting.function.formula else None

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the function's result, before any mix."""
        return self.target.shape or ()

    @property
    def outputs(self) -> int:
        return int(np.prod(self.shape)) if self.mix is None else len(self.mix)

    def __call__(self, points: Iterable[Array]) -> Array:
        """A row of outputs for each point, with NaN where there is no value."""
        blocks = []
        remaining = iter(points)
        while batch := list(islice(remaining, self._batch_size)):
            blocks.append(self._values(np.array(batch)))
            self._progress(self.calls)
        # The number of outputs is unknown until a call has worked, so early blocks may be narrow.
        widened = [np.broadcast_to(block, (len(block), self.outputs)) for block in blocks]
        return np.concatenate(widened)

    def at(self, probes: Sequence[ProbePoint]) -> Array:
        """The same for probes, at each of which f is called only once."""
        if new := [probe for probe in probes if probe not in self._at_probes]:
            values = self(probe.x for probe in new)
            self._at_probes.update(zip(new, values, strict=True))
        rows = [np.broadcast_to(self._at_probes[probe], self.outputs) for probe in probes]
        return np.reshape(rows, (len(probes), self.outputs))

    def repeat(self, probes: Sequence[ProbePoint]) -> None:
        """Call f whether or not it has been called there, and note what has changed."""
        for probe, value in zip(probes, self(probe.x for probe in probes), strict=True):
            if probe in self._at_probes:
                self.repeats.append((probe, np.nan_to_num(abs(value - self._at_probes[probe]))))

    def mix_outputs(self, weights: Array) -> None:
        self._at_probes = {probe: weights @ self.at([probe])[0] for probe in self._at_probes}
        self.mix = weights

    def _values(self, points: Array) -> Array:
        is_inside = self.bounds.contain(points)
        if not is_inside.any():
            return np.full((len(points), 1), np.nan)
        results = self._evaluated(points[is_inside])
        results = np.where(np.isfinite(results), results, np.nan)
        self.calls += len(results)
        self.precision.see(results)
        self.largest_value = np.fmax.reduce(abs(results), axis=None, initial=self.largest_value)
        values = np.full((len(points), self.outputs), np.nan)
        values[is_inside] = results if self.mix is None else results @ self.mix.T
        return values

    def _evaluated(self, points: Array) -> Array:
        if self._clock is None:
            return self.target(points)
        with self._clock.running() as deadline:
            self.target.deadline = deadline
            return self.target(points)
