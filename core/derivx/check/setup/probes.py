"""Where a check tries the claim. A wrong claim can be right at one point by luck."""

import random
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from derivx.check.setup.breaks import BreakSearch
from derivx.check.setup.curve_points import points_near, points_on
from derivx.check.setup.digits import shortened
from derivx.check.setup.draws import random_signs, random_weights
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import VALUE, ProbePoint, Setting
from derivx.check.setup.signs import BorderSigns
from derivx.check.setup.typed import TypedSetting
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import InputError
from derivx.functions.formula import FormulaTarget
from derivx.functions.packing import from_names
from derivx.functions.sources import Python
from derivx.functions.target import Array
from derivx.graph.expr import Expr, number
from derivx.notation.write.printer import show
from derivx.problem.values import Coordinate
from derivx.tables.read.spaced import read_span

# Any three unequal numbers would do. These lie in the domain of most functions.
_TRIAL_VECTOR = (0.3, 0.4, 0.7)


class Probes:
    def __init__(self, setting: Setting, function: CheckedFunction) -> None:
        self.setting = setting
        self.options = setting.options
        self.function = function
        self._random = random.Random(self.options.seed)
        self._random_arrays = np.random.default_rng(abs(self.options.seed))

    @property
    def go_around(self) -> bool:
        """Whether the probes are the given point and others near it."""
        if self.options.radius == 0 or self.options.fast:
            return False
        return self.setting.given is not None and self.options.range is None

    def first(self) -> list[ProbePoint]:
        """The given point, and those of a table or a range; failing all, random ones."""
        setting, options = self.setting, self.options
        probes = [setting.given] if setting.given else []
        if options.fast or options.radius is not None:
            if not setting.given or options.range is not None:
                option = "--fast" if options.fast else "--radius"
                raise InputError(f"{option} needs one point", "Give it with --at, and no range.")
        elif isinstance(setting, TypedSetting):
            probes += _in_table(setting)
            if options.range is not None:
                probes += self._in_range(setting, options.range)
            elif setting.problem.free and not setting.table:
                probes += self._anywhere(setting)
        return probes

    def around(self, given: ProbePoint, smooth_radius: Array | float = np.inf) -> list[ProbePoint]:
        """Probes near the given one; ever nearer, where the domain is narrow."""
        radius = self._radius(given.x[self.setting.variables], smooth_radius)
        probes = self._within(given, radius)
        usable = len(self._in_domain(probes))
        for decades in THRESHOLDS.narrowing_decades:
            if usable >= THRESHOLDS.enough_nearby_probes:
                break
            nearer = self._in_domain(self._within(given, radius / 10**decades))
            probes += nearer
            usable += len(nearer)
        return probes

    def _radius(self, x: Array, smooth_radius: Array | float) -> Array:
        if self.options.radius:
            return np.full(len(x), (1 - THRESHOLDS.radius_for_steps) * self.options.radius)
        at_zero = np.minimum(THRESHOLDS.radius_at_zero * self.options.typical_x, smooth_radius)
        elsewhere = np.minimum(
            THRESHOLDS.relative_radius * abs(x), THRESHOLDS.most_smooth_radii * smooth_radius
        )
        return np.where(x == 0, at_zero, elsewhere)

    def _within(self, given: ProbePoint, radius: Array) -> list[ProbePoint]:
        """Every variable goes both ways, near and far."""
        variables = self.setting.variables
        probes = []
        for inner, outer in THRESHOLDS.shells:
            signs = random_signs(self._random_arrays, len(variables))
            for side in (signs[0], -signs[0]):  # the first variable goes up, and then down
                shares = self._random_arrays.uniform(inner, outer, len(variables))
                move = self.setting.as_move(side * signs * shares * radius)
                x = given.x + self.function.bounds.inward(given.x, move)
                has_moved = np.isfinite(x) & (x != given.x)
                places = variables[has_moved[variables]]
                probes.append(self._moved(given, places, x[places]))
        return probes

    def _in_range(self, setting: TypedSetting, text: str) -> Iterator[ProbePoint]:
        names = setting.problem.free or setting.problem.wrt
        with setting.clock.running():
            span = read_span(text, THRESHOLDS.even_probes)
        if len(names) == 1:
            for index in range(span.size):
                yield setting.probe_with({names[0]: _coordinate(span.at(index))})
            count = THRESHOLDS.uneven_probes
        else:
            count = max(span.size, THRESHOLDS.random_probes)
        for _ in range(count):
            values = {name: self._between(span.start, span.end) for name in names}
            yield setting.probe_with(values)

    def _between(self, start: Expr, end: Expr) -> Coordinate:
        parts = THRESHOLDS.parts_of_a_range
        share = number(self._random.randrange(1, parts)) / parts
        return _coordinate(start + (end - start) * share)

    def _anywhere(self, setting: TypedSetting) -> list[ProbePoint]:
        """No name has a value, and nothing confines the check."""
        formula = setting.function.formula
        if formula and formula.unknowns:
            return self._on_a_curve(setting, FormulaTarget(formula.equations, setting.names, {}))
        probes = list(islice(self._guesses(), THRESHOLDS.random_probes))
        probes += self._where_defined(self._beside_breaks(setting, probes))
        _refuse_a_function_of_a_vector(setting, self.function)
        return probes

    def _on_a_curve(self, setting: TypedSetting, equations: FormulaTarget) -> list[ProbePoint]:
        with setting.clock.running() as equations.deadline:
            probes = [*map(ProbePoint, points_on(equations, self._random_arrays))]
        if starts := [probe.x for probe in self._beside_breaks(setting, probes)]:
            with setting.clock.running() as equations.deadline:
                probes += map(ProbePoint, points_near(equations, np.array(starts)))
        return probes

    def _guesses(self) -> Iterator[ProbePoint]:
        """Both signs and several sizes; then ever wider guesses, for a domain that is narrow."""
        origin = ProbePoint(np.zeros(self.setting.size))
        places = np.arange(self.setting.size)
        for batch in range(THRESHOLDS.most_guess_batches):
            probes = []
            for rank in range(len(THRESHOLDS.usual_sizes)):
                for sign in (1, -1):
                    probes.append(self._moved(origin, places, self._guess(batch, rank, sign)))
            yield from self._in_domain(probes)

    def _guess(self, batch: int, rank: int, sign: int) -> Array:
        decades = self._random.uniform(-1, 1 + batch / THRESHOLDS.batches_per_decade)
        if batch < THRESHOLDS.usual_batches:
            size = THRESHOLDS.usual_sizes[rank]
        elif (batch + 1) % THRESHOLDS.tiny_batch_period == 0:
            size = 10**-decades
        else:
            size = 10**decades
        signs = [sign] * self.setting.size
        if batch % 2 == 0 and rank >= THRESHOLDS.sizes_of_one_sign:
            signs[1:] = [self._random.choice((1, -1)) for _ in signs[1:]]
        shares = [self._random.uniform(THRESHOLDS.least_share_of_size, 1) for _ in signs]
        return np.asarray(np.array(signs) * size * np.array(shares))

    def _beside_breaks(
        self, setting: TypedSetting, probed: Sequence[ProbePoint]
    ) -> list[ProbePoint]:
        """Probes in the regions of both formulas that `probed` has not reached."""
        formulas = [side.formula for side in (setting.function, setting.claim) if side]
        parts = (each.equations if each.unknowns else each.outputs for each in formulas if each)
        outputs = [output for of_a_side in parts for output in of_a_side]
        bounds = self.function.bounds
        # Unequal, so that x - y is not 0, and positive, as most domains ask.
        shares = abs(random_weights(self._random_arrays, setting.size))
        start = bounds.folded(shortened(shares, np.zeros_like(shares)), shares)
        known = np.reshape([probe.x for probe in probed], (-1, setting.size))
        with setting.clock.running() as deadline:
            signs = BorderSigns(outputs, setting.names, bounds, deadline)
            points = BreakSearch(signs, known).points(start) if signs.places else []
        return [ProbePoint(x) for x in points]

    def _where_defined(self, probes: Sequence[ProbePoint]) -> list[ProbePoint]:
        """Two formulas can also be compared where the doubles of f overflow."""
        in_doubles = set(self._in_domain(probes))
        return [probe for probe in probes if probe in in_doubles or self._has_exact_value(probe)]

    def _has_exact_value(self, probe: ProbePoint) -> bool:
        formula = self.setting.function.formula
        if not (formula and self.setting.has_two_formulas):
            return False
        with self.setting.clock.running():
            return all(self.setting.exact(formula, probe).values)

    def _in_domain(self, probes: Sequence[ProbePoint]) -> list[ProbePoint]:
        values = self.function.at(probes)
        return [probe for probe, row in zip(probes, values, strict=True) if np.isfinite(row).all()]

    def _moved(self, start: ProbePoint, places: Array, values: Array) -> ProbePoint:
        """A probe with about these values at these places, within the bounds."""
        x = start.x.copy()
        x[places] = shortened(values, x[places])
        shares = self._random_arrays.uniform(*THRESHOLDS.shares_between_bounds, len(x))
        x[places] = self.function.bounds.folded(x, shares)[places]
        typed = dict(start.typed)
        if typed:  # a point in memory has no such values, and may have a million names
            for place in places:
                typed.pop(self.setting.name(place), None)
        return ProbePoint(x, typed)


def _coordinate(value: Expr) -> Coordinate:
    return Coordinate(show(value).replace(" ", ""), value)


def _in_table(setting: TypedSetting) -> Iterator[ProbePoint]:
    for block in setting.table or ():
        for row in range(block.count):
            values = {name: _coordinate(block.constant(name, row)) for name in block.values}
            yield setting.probe_with(values)


def _refuse_a_function_of_a_vector(setting: TypedSetting, function: CheckedFunction) -> None:
    """sum(x**2) takes a lone number too, and most slips in its gradient do not show there."""
    source = setting.function
    if not isinstance(source, Python) or setting.problem.style != "scalar" or setting.size > 1:
        return

    def value_at(vector: Array) -> Array:
        names = [f"x[{index}]" for index in range(len(vector))]
        call = setting.call(source, VALUE)._replace(packing=from_names(names, "vector", names))
        return np.asarray(source.called(call)(vector[None])[0])

    trial = np.array(_TRIAL_VECTOR)
    vector = function.bounds.folded(trial, shares=trial)
    of_shorter, of_longer = value_at(vector[:-1]), value_at(vector)
    # A function that works on each number by itself gives results of two lengths.
    if len(of_shorter) == len(of_longer) and (abs(of_shorter - of_longer) > 0).any():
        cause = f"{source.text} is a function of a vector, whose length is not known"
        raise InputError(cause, "Give a point: a vector as in --at '[1, 2]', or a number.")
