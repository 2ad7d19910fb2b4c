"""A function's curve, with its critical points marked."""

import math

import numpy as np

from derivx.exact.critical.record import UNDECIDED, Critical
from derivx.study.study import Study
from derivx_cli.pictures.chart import Chart, Ends, Series
from derivx_cli.pictures.curve import curves

_MOST_POLES = 40
_LABELS = {1: "critical points", 2: "candidates for inflection"}


def marked_curve(study: Study, found: Critical) -> Chart:
    name, ends = study.layout.wrt[0], _window(found)
    (curve,) = curves(study.problem, name, ends)
    marks = [(p.x.proven.double, p.value.proven.double) for p in found.points if p.value]
    marks = [mark for mark in marks if all(map(math.isfinite, mark))]
    x, y = [mark[0] for mark in marks], [mark[1] for mark in marks]
    low, high = _heights(curve.low, curve.high, y, found)
    # The curve goes through the smooth ones, since a narrow bump may lie between two samples.
    smooth = {point.x.proven.double for point in found.points if not point.order}
    through = np.array([mark for mark in marks if mark[0] in smooth]).reshape(-1, 2).T
    places = np.searchsorted(curve.x, through[0])
    line_x = np.insert(curve.x, places, through[0]).tolist()
    series = [Series(curve.name, line_x, np.insert(curve.y, places, through[1]).tolist())]
    poles = [point.x.proven.double for point in found.points if point.kind == "pole"]
    if 0 < len(poles) <= _MOST_POLES:
        x_of_poles = [at for pole in poles for at in (pole, pole, pole)]
        series.append(Series("poles", x_of_poles, [low, high, math.nan] * len(poles), "guide", 1))
    if marks:
        order = study.layout.order
        label = _LABELS.get(order, f"derivative {order} is 0 or missing")
        apart = [[each for value in axis for each in (value, math.nan)] for axis in (x, y)]
        series.append(Series(label, apart[0], apart[1], "point"))  # no line is to join them
    title = "The function" if found.is_complete else f"The function, in part {UNDECIDED}"
    return Chart(title, name, curve.name, ends, (low, high), series)


def _window(found: Critical) -> Ends:
    """An end that is infinite gives way to one a little past the last point."""
    start, end = found.start.proven.double, found.end.proven.double
    known = [start, end, *(point.x.proven.double for point in found.points)]
    finite = [x for x in known if math.isfinite(x)] or [0.0]
    room = (max(finite) - min(finite)) / 2 or max(2.0, abs(finite[0]))
    return max(start, min(finite) - room), min(end, max(finite) + room)


def _heights(low: float, high: float, marked: list[float], found: Critical) -> Ends:
    """They hold every mark. Where the window is free to choose, the marks must not be dwarfed."""
    if not marked:
        return low, high
    least, most = min(marked), max(marked)
    is_open = not all(math.isfinite(end.proven.double) for end in (found.start, found.end))
    if is_open and most > least:
        low, high = max(low, least - 2 * (most - least)), min(high, most + 2 * (most - least))
    margin = (max(high, most) - min(low, least)) / 20
    return min(low, least - margin), max(high, most + margin)
