"""What each picture shows, apart from how it is drawn."""

import math
from collections.abc import Sequence

from derivx.errors import clipped
from derivx.exact.values import to_double
from derivx.notation.write.printer import show_formula
from derivx.notation.write.spelling import style_of
from derivx.numeric.lines import Line, Trend
from derivx.numeric.methods import EXACT, METHODS, Method, asked
from derivx.problem.binder import Problem
from derivx.study.study import Study
from derivx.tables.pipeline import Pipeline
from derivx_cli.pictures.chart import Chart, Ends, Series
from derivx_cli.pictures.curve import Curve, by_method, curves, tangents, taylor_curve, values_at

_MOST_CURVES = 4  # as many as there are colours and dashes
_FARTHEST_POINT = 1e307  # beyond it, the ends of the axis may overflow
_ROUNDING_DECADE = -16.0  # the top of an axis on which every error is 0
_OTHERS_FIXED = "\n(other names held fixed)"


def heading(problem: Problem) -> str:
    formula = None if problem.source.is_code else problem.formula
    text = show_formula(formula, style_of(formula)) if formula else problem.source.text
    at = ", ".join(f"{name} = {given.text}" for name, given in problem.point.items())
    return clipped(text, 70) + (f"   at {clipped(at, 40)}" if at else "")


def errors(study: Study) -> Chart | None:
    """The error of each method against h, with h shrinking to the right."""
    trends = {method: trend for method, trend in study.sweep.trends.items() if trend.best}
    levels = _levels(study)
    if not study.at_point.proven or not (trends or levels):
        return None
    lines = [line for trend in trends.values() for line in trend.lines] + levels
    y_ends, zero = error_axis([line.error for line in lines])
    steps = study.options.sweep
    rows = sorted(range(len(steps)), key=lambda row: -abs(steps[row]))
    x = [math.log10(abs(steps[row])) for row in rows]
    series = []
    for method, trend in trends.items():
        y = [_height(trend.lines[row].error, zero) for row in rows]
        series.append(Series(_with_order(method, trend), x, y, "marked", method=method))
        if trend.bound:
            y = [_height(trend.bound[row], zero=None) for row in rows]
            series.append(Series(f"{method}, predicted bound", x, y, "guide", method=method))
    series += [_without_a_sweep(line, x, _height(line.error, zero)) for line in levels]
    title = "Error against step" + (", in single precision" if study.options.is_single else "")
    label = f"error in {study.layout.names[0]}" if study.layout.is_scalar else "worst error"
    drawn = [place for each in series for place in each.x]
    left = math.ceil(max(drawn))
    right = min(math.floor(min(drawn)), left - 1)
    return Chart(title, "step h", label, (left, right), y_ends, series, in_decades=True, zero=zero)


def _levels(study: Study) -> list[Line]:
    """A method that is not swept has one error, which is drawn if the method was asked for."""
    lines = [line for line in study.estimates.lines if line.method in study.asked]
    return [line for line in lines if not line.method.has_step and line.error is not None]


def _without_a_sweep(line: Line, x: Sequence[float], y: float) -> Series:
    """A level line if it takes no step. Otherwise a mark, at the widest step behind its answer."""
    method = line.method.name
    if not line.step:
        return Series(f"{method}, at any h", x, [y] * len(x), "marked", method=method)
    h = max(map(abs, line.step))
    return Series(f"{method}, from h = {h:.2g}", [math.log10(h)], [y], "marked", method=method)


def error_axis(found: Sequence[float | None]) -> tuple[Ends, float | None]:
    """Whole decades around some errors, and a height well below them for errors of 0, if any."""
    logs = [math.log10(error) for error in found if error] or [_ROUNDING_DECADE]
    low = math.floor(min(logs))
    high = math.ceil(max(logs) + 0.01)  # so that the ends differ even for one power of ten
    if 0 not in found:
        return (low, high), None
    zero = low - max(2, (high - low) // 8)
    return (zero, high), zero


def _height(error: float | None, zero: float | None) -> float:
    if error:
        return math.log10(error)
    return math.nan if error is None or zero is None else zero


def _with_order(method: str, trend: Trend) -> str:
    return f"{method}, order {trend.order:.2g}" if trend.order else method


def _lines(found: Sequence[Curve]) -> list[Series]:
    return [
        Series(curve.name, curve.x.tolist(), curve.y.tolist(), style=style)
        for style, curve in enumerate(found)
    ]


def tangent(study: Study) -> Chart | None:
    """The first output along the first variable, with its tangent, or one on each side."""
    name = study.layout.wrt[0]
    at = study.doubles[name]
    if not study.formula or study.formula.conditions or not abs(at) < _FARTHEST_POINT:
        return None
    reach, slopes = tangents(study)
    if study.taylor.polynomials:
        return _taylor(study, reach)
    ends = at - reach, at + reach
    curve = curves(study.problem, name, ends)[0]
    series = _lines([curve])
    low, high = curve.low, curve.high
    if (value := study.values[0]) and math.isfinite(y := value.double):
        # Two tangents need room to be seen going on past the point.
        margin = (high - low) / (3 if len(slopes) > 1 else 10)
        low, high = min(low, y - margin), max(high, y + margin)
        for style, (side, slope) in enumerate(slopes.items(), 1):
            label = f"{side} tangent, slope {slope:.6g}".strip()
            heights = [y - slope * reach, y + slope * reach]
            series.append(Series(label, ends, heights, "guide", style))
        series += _secants(study, reach)
        series.append(Series("the point", [at], [y], "point"))
    title = _tangent_title(study, has_tangent=bool(slopes))
    return Chart(title, name, curve.name, ends, (low, high), series)


def _tangent_title(study: Study, has_tangent: bool) -> str:
    title = "The function"
    if study.status != "ok":
        title += f": {study.status}"
    elif has_tangent:
        title += " and its tangent"
    return title + (_OTHERS_FIXED if len(study.doubles) > 1 else "")


def _secants(study: Study, reach: float) -> list[Series]:
    """Those of the first difference that was asked for, at steps wide enough to see."""
    differences = (method for method in study.methods if method.grid and not method.grid.offsets)
    method = next(differences, METHODS[0])
    assert method.grid
    steps = [h for h in study.options.steps if reach / 50 <= abs(h) <= reach]
    if not steps:
        widest = float(f"{0.5 * reach:.1g}")
        steps = [widest, 0.4 * widest, 0.1 * widest]
    at = study.doubles[study.layout.wrt[0]]
    series = []
    for style, h in enumerate(steps[:_MOST_CURVES]):
        start, end = {1: (at, at + h), -1: (at - h, at), 0: (at - h, at + h)}[method.grid.side]
        if start == end:  # the step is lost in rounding
            continue
        heights = values_at(study, (start, end))
        slope = (heights[1] - heights[0]) / (end - start)
        if math.isfinite(slope):
            name = f"secant, h = {h:.3g}: slope {slope:.4g}"
            series.append(Series(name, (start, end), heights, "secant", style, method.name))
    return series


def _taylor(study: Study, reach: float) -> Chart:
    """Wider for a higher degree, to show where the polynomial leaves the function."""
    name, degree = study.layout.wrt[0], study.options.taylor or 0
    at = study.doubles[name]
    reach *= min(1 + degree / 2, 6)
    ends = at - reach, at + reach
    curve = curves(study.problem, name, ends)[0]
    polynomial = taylor_curve(study, curve.x)
    series = [
        *_lines([curve]),
        Series(f"degree {degree}", curve.x.tolist(), polynomial.tolist(), "guide", style=1),
        Series("the point", [at], [study.taylor.coefficients[0][0].double], "point"),
    ]
    title = "The function and its Taylor polynomial"
    title += _OTHERS_FIXED if len(study.layout.wrt) > 1 else ""
    margin = (curve.high - curve.low) / 4
    return Chart(title, name, curve.name, ends, (curve.low - margin, curve.high + margin), series)


def over_range(pipeline: Pipeline) -> list[Chart]:
    """The function, and its derivative."""
    assert pipeline.span
    problem, name = pipeline.problem, pipeline.titles[0]
    start, end = sorted(map(to_double, pipeline.span[:2]))

    def chart(title: str, order: int) -> Chart:
        found = curves(problem, name, (start, end), order)[:_MOST_CURVES]
        heights = min(curve.low for curve in found), max(curve.high for curve in found)
        label = found[0].name if len(found) == 1 else ""
        return Chart(title, name, label, (start, end), heights, _lines(found))

    function = chart("The function", order=0)
    derivative = chart("Its derivative", pipeline.rows.layout.order)
    methods = asked(problem.options, problem.source.abilities)
    floating = [method for method in methods if method is not EXACT]
    return [function, _with_methods(derivative, problem, floating)]


def _with_methods(chart: Chart, problem: Problem, methods: Sequence[Method]) -> Chart:
    """The first output's derivative by each method, beside the true one."""
    low, high = chart.y_ends
    room = high - low  # a value farther off than this must not flatten the curve
    series, heights = list(chart.series), [low, high]
    for method in methods:
        x, y = by_method(problem, chart.x_label, chart.x_ends, method)
        series.append(Series(method.name, x, y, "marked", method=method.name))
        heights += [value for value in y if low - room < value < high + room]
    return chart._replace(series=series, y_ends=(min(heights), max(heights)))
