"""A formula and its derivative as curves to draw, broken at poles and jumps."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from derivx.errors import InputError
from derivx.exact.derivatives import Exact, Finding
from derivx.exact.values import to_double
from derivx.functions.formula import FormulaTarget
from derivx.functions.target import Array
from derivx.graph.layout import Layout
from derivx.isolation.deadline import Deadline
from derivx.numeric.methods import Method
from derivx.numeric.task import Task
from derivx.problem.binder import Problem
from derivx.study.study import Study
from derivx_cli.pictures.chart import Ends

_SAMPLES = 801  # about one for each pixel of a file
_MARKS = 25  # as many as stay apart in a terminal
_HALVINGS = 36  # an interval shrinks to 1e-14 of the range, near the spacing of doubles
_LEAST_JUMP = 2e-3  # of a curve's height: about a pixel
_POLE = 20  # a break is a pole if its values are this many times the usual ones


class Curve(NamedTuple):
    name: str
    x: Array
    y: Array
    """NaN where the line must break."""
    low: float
    high: float
    """The heights worth showing: a pole must not flatten the rest."""


def curves(problem: Problem, name: str, ends: Ends, order: int = 0) -> list[Curve]:
    """Each output along one variable, or its derivative of some order."""
    if not problem.formula:
        raise InputError("only a formula can be drawn over a range", "Leave out the plot.")
    if ends[0] == ends[1]:
        raise InputError("a range of one point cannot be drawn", "Give two different ends.")
    fixed = {key: np.float64(to_double(given.value)) for key, given in problem.point.items()}
    outputs = problem.formula.labels
    labels = Layout(outputs, (name,), order).names if order else outputs
    deadline = Deadline(problem.options.timeout)
    found = []
    for output, label in zip(problem.formula.outputs, labels, strict=True):
        target = FormulaTarget([output], [name], fixed)
        target.deadline = deadline
        with np.errstate(all="ignore"):
            found.append(_curve(label, np.linspace(*ends, _SAMPLES), _sampler(target, order)))
    return found


def tangents(study: Study) -> tuple[float, dict[str, float]]:
    """For the first output and variable: how far to draw, and the slope, or each side's."""
    size = abs(study.doubles[study.layout.wrt[0]])
    first = _derivative(study, order=1)
    if first.number is None:
        sides = {"left": first.left, "right": first.right}
        slopes = {side: float(text) for side, text in sides.items() if text}
        return max(size, 2) / 2, _finite(slopes)
    slope = first.number.double
    second, value = _derivative(study, order=2).number, study.values[0]
    if second and second.double and value:
        reach = curved_reach(size, value.double, slope, second.double)
    else:
        reach = min(straight_reach(size), _reach_at_an_inflection(study, slope))
    return reach, _finite({"": slope})


def _reach_at_an_inflection(study: Study, slope: float) -> float:
    """There it is the third derivative that takes the curve off its tangent."""
    third = _derivative(study, order=3).number
    distance = math.sqrt(abs(slope / third.double)) if third and third.double else 0
    narrowest = 1e-12 * abs(study.doubles[study.layout.wrt[0]])
    return max(3 * distance, narrowest) if distance > 0 else math.inf


def _derivative(study: Study, order: int) -> Finding:
    assert study.formula
    layout = Layout(("f",), study.layout.wrt[:1], order)
    return Exact(study.formula.outputs[:1], study.problem.constants, layout, timeout=2).findings[0]


def _finite(slopes: dict[str, float]) -> dict[str, float]:
    return {side: slope for side, slope in slopes.items() if math.isfinite(slope)}


def straight_reach(size: float) -> float:
    """How far to draw from a point of this size, where the curve has no bend to go by."""
    if 0 < size <= 0.1:
        return 0.9 * size  # stops short of 0, where many functions end
    return max(size, 1) / 2


def curved_reach(size: float, value: float, slope: float, second_derivative: float) -> float:
    """A few times the distance over which the curve leaves its tangent."""
    bend = abs(second_derivative)
    distance = max(abs(slope) / bend, (abs(value) / bend) ** 0.5)
    reach = 3 * distance or straight_reach(size)
    widest = max(size, 2) / 2
    narrowest = 1e-12 * size  # some thousands of doubles
    return max(min(widest, reach), narrowest)


def values_at(study: Study, x: Sequence[float]) -> list[float]:
    """The first output, along the first variable."""
    assert study.formula
    target = FormulaTarget(study.formula.outputs[:1], study.layout.wrt[:1], study.doubles)
    with np.errstate(all="ignore"):
        return list(target(np.array(x)[:, None])[:, 0].tolist())


def by_method(
    problem: Problem, name: str, ends: Ends, method: Method
) -> tuple[list[float], list[float]]:
    """Some points of a range, and the first output's derivative there as a method gives it."""
    assert problem.formula
    fixed = {key: to_double(given.value) for key, given in problem.point.items()}
    options = problem.options
    target = FormulaTarget(problem.formula.outputs[:1], [name], fixed)
    target.deadline = Deadline(options.timeout)
    layout = Layout(("f",), (name,), options.order)
    h = np.array([options.steps[:1]]) if options.steps and method.has_step else None
    with np.errstate(all="ignore"):
        x = np.linspace(*ends, _MARKS).tolist()
        runs = [Task(method, target, np.array([[at]]), layout, options, h).run() for at in x]
    return x, [run.derivative.item() for run in runs]


def taylor_curve(study: Study, x: Array) -> Array:
    """The first output's Taylor polynomial along the first variable."""
    found, centre = study.taylor, study.doubles[study.layout.wrt[0]]
    terms = zip(found.powers, found.coefficients[0], strict=True)
    along = [coefficient.double for powers, coefficient in terms if not any(powers[1:])]
    with np.errstate(all="ignore"):
        heights: Array = np.polyval(along[::-1], x - centre)
    return heights


Sampler = Callable[[Array], Array]
"""From some x to samples: a column for each, with its x, its height and its slope."""


def _sampler(target: FormulaTarget, order: int) -> Sampler:
    def sample(x: Array) -> Array:
        points = x[:, None]
        values = target(points)[:, 0]
        if order:
            heights, slopes = target.dual(points, [(0,) * order, (0,) * (order + 1)])[:, 0].T
        else:
            heights, slopes = values, target.dual(points, [(0,)])[:, 0, 0]
        return np.vstack([x, np.where(np.isfinite(values), [heights, slopes], np.nan)])

    return sample


def _curve(name: str, x: Array, sample: Sampler) -> Curve:
    samples = sample(x)
    y = np.where(np.isfinite(samples[1]), samples[1], np.nan)
    if np.isnan(y).all():
        return Curve(name, x, y, -1, 1)
    low, usual_low, usual_high, high = np.nanpercentile(y, [0, 5, 95, 100])
    height = (usual_high - usual_low) or (high - low) or 1
    left, right = _narrowed(samples, sample)
    is_broken = mismatch(left, right) > _LEAST_JUMP * height
    sizes_at_breaks = np.fmax(abs(left[1]), abs(right[1]))[is_broken]
    if (sizes_at_breaks > _POLE * max(-usual_low, usual_high)).any():
        low, high = max(low, usual_low - height / 2), min(high, usual_high + height / 2)
    margin = (high - low) / 20 or abs(high) / 10 or 1
    gaps = np.flatnonzero(is_broken) + 1
    x, y = np.insert(x, gaps, x[gaps]), np.insert(y, gaps, np.nan)
    return Curve(name, x, y, low - margin, high + margin)


def _narrowed(samples: Array, sample: Sampler) -> tuple[Array, Array]:
    """Halve each interval toward what its slopes do not explain. Only a break outlasts that."""
    left, right = samples[:, :-1], samples[:, 1:]
    for _ in range(_HALVINGS):
        middle = sample((left[0] + right[0]) / 2)
        go_left = mismatch(left, middle) >= mismatch(middle, right)
        left, right = np.where(go_left, left, middle), np.where(go_left, middle, right)
    return left, right


def mismatch(left: Array, right: Array) -> Array:
    """How far the rise between two samples is from what their slopes predict, on average."""
    rise, run = right[1] - left[1], right[0] - left[0]
    slopes = np.nan_to_num([left[2], right[2]], posinf=0, neginf=0)
    distance: Array = np.nan_to_num(abs(rise - slopes * run).mean(axis=0), nan=np.inf)
    return distance
