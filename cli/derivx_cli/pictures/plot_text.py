"""A chart in the terminal."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TextIO

from plotille import Canvas

from derivx.errors import clipped
from derivx.numeric.methods import METHODS
from derivx_cli.pictures.chart import Chart, Ends, Series
from derivx_cli.pictures.colours import colour_of, for_terminals, has_methods
from derivx_cli.pictures.ticks import decades, round_numbers
from derivx_cli.streams import printable

Point = tuple[float, float]
"""In cells from the lower left corner."""
Place = tuple[int, int]
Colouring = Callable[[Series], int | None]
Colours = dict[Place, int | None]
Legend = dict[str, int | None]

_ROWS = 19  # with its title, axis and legend, a chart fills the 24 lines of a small terminal
_WIDEST, _FEWEST_COLUMNS = 110, 10
_COLUMNS_A_TICK = 9
_SAMPLES_A_MARK, _CELLS_A_MARK = 60, 5
_MARKS = {method.name: method.mark for method in METHODS}
_SEVERAL = "*"
_BEHIND = {"dots": "o", "crosses": "x", "band": ":"}
"""The marks of the kinds that are no lines. Only a cross may hide a line."""
_BETWEEN_ENTRIES = "   "
_NO_DOTS, _SOME_DOTS = "\u2800", "[\u2801-\u28ff]"  # Braille, with 2 by 4 dots in a cell


def drawn(chart: Chart, width: int, encoding: str, colour: Colouring = lambda _: None) -> str:
    labels = _y_labels(chart)
    label_width = max(map(len, labels.values()))
    margin = label_width + len(" |")
    # The last column stays free, since some terminals wrap a full line.
    columns = max(min(width, _WIDEST) - margin - 1, _FEWEST_COLUMNS)
    rows, colours, legend = _picture(chart, columns, colour)
    title = f"{chart.title}: {chart.y_label}" if chart.y_label else chart.title
    lines = [clipped(printable(title), width)]
    for row, cells in zip(reversed(range(_ROWS)), rows, strict=True):
        edge = f"{labels[row]} +" if row in labels else "|"
        line = clipped(f"{edge:>{margin}}{cells}".rstrip(), width)
        places = enumerate(line, -margin)
        lines.append("".join(_painted(cell, colours.get((x, row))) for x, cell in places))
    lines += (clipped(printable(line), width) for line in _x_axis(chart, margin, columns))
    text = "\n".join([*lines, *_wrapped(legend, width)])
    return text if encoding.lower().startswith("utf") else re.sub(_SOME_DOTS, ".", text)


def colouring(charts: Sequence[Chart], stream: TextIO) -> Colouring:
    """For charts that are shown together. Only a terminal gets colours, and only if it has them."""
    from rich.console import Console

    console = Console(file=stream)
    if console.no_color or console.color_system in (None, "windows"):
        return lambda _: None
    beside_methods = has_methods(charts)
    return lambda series: for_terminals(colour_of(series, beside_methods))


def _painted(text: str, colour: int | None) -> str:
    return text if colour is None else f"\x1b[38;5;{colour}m{text}\x1b[0m"


def _wrapped(legend: Legend, width: int) -> list[str]:
    """Lines end between entries."""
    lines: list[list[str]] = []
    room = 0
    for text, colour in legend.items():
        entry = clipped(printable(text), width)
        if len(entry) > room:
            lines.append([])
            room = width
        lines[-1].append(_painted(entry, colour))
        room -= len(entry + _BETWEEN_ENTRIES)
    return [_BETWEEN_ENTRIES.join(line) for line in lines]


def _place(value: float, ends: Ends, cells: int) -> float:
    """In cells, with the ends at the centres of the first and the last."""
    return 0.5 + (value - ends[0]) / (ends[1] - ends[0]) * (cells - 1)


def _y_labels(chart: Chart) -> dict[int, str]:
    """By row, from the bottom."""
    ends = chart.y_ends
    ticks = decades(ends, 10, chart.zero) if chart.in_decades else round_numbers(ends, 7)
    return {int(_place(y, ends, _ROWS)): label for y, label in ticks.items()}


def _x_axis(chart: Chart, margin: int, columns: int) -> list[str]:
    ends, most = chart.x_ends, columns // _COLUMNS_A_TICK
    ticks = decades(ends, most) if chart.in_decades else round_numbers(ends, most)
    placed = sorted((int(_place(x, ends, columns)), label) for x, label in ticks.items())
    width = margin + columns
    axis, labels = ["-"] * columns, ""
    for column, label in placed:
        centred = margin + column - len(label) // 2
        start = min(centred, width - len(label))
        if start > len(labels):  # else it would touch the one before
            axis[column] = "+"
            labels = labels.ljust(start) + label
    return ["+".rjust(margin) + "".join(axis), labels, chart.x_label.center(width).rstrip()]


def _picture(chart: Chart, columns: int, colour: Colouring) -> tuple[list[str], Colours, Legend]:
    """The rows from the top, the colours of their cells, and the legend."""
    canvas = Canvas(columns, _ROWS, xmax=columns, ymax=_ROWS)
    marks: dict[Place, Series | None] = {}
    colours: Colours = {}
    legend: Legend = {}
    for series in chart.series:
        if series.kind in _BEHIND or (series.method and series.kind != "marked"):
            continue  # predictions and secants would blur a picture as coarse as this
        points = _points(series, chart, columns)
        _join(canvas, points)
        colours |= dict.fromkeys(_cells_of(points, columns), colour(series))
        if series.kind == "line" and chart.has_one_curve:
            continue  # the title names it
        legend[f"{_mark(series)} {series.name}".strip()] = colour(series)
        for cell in _marked_cells(series, points, columns):
            below = marks.get(cell, series)
            is_alone = below is series or (below is not None and below.kind == "guide")
            marks[cell] = series if is_alone else None
    for cell, owner in marks.items():
        canvas.point(*cell, marker=_mark(owner) if owner else _SEVERAL)
        colours[cell] = colour(owner) if owner else None
    if None in marks.values():
        legend[f"{_SEVERAL} several"] = None
    for series in (series for series in chart.series if series.kind in _BEHIND):
        mark, points = _BEHIND[series.kind], _points(series, chart, columns)
        legend[f"{mark} {series.name}"] = colour(series)
        cells = _cells_within(points) if series.kind == "band" else _cells_at(points)
        for cell in cells:
            if cell not in colours or series.kind == "crosses":
                canvas.point(*cell, marker=mark)
                colours[cell] = colour(series)
    return _rows(canvas), colours, legend


def _points(series: Series, chart: Chart, columns: int) -> list[Point]:
    return [
        (_place(x, chart.x_ends, columns), _place(y, chart.y_ends, _ROWS))
        for x, y in zip(series.x, series.y, strict=True)
    ]


def _cells_at(points: list[Point]) -> list[Place]:
    return [(int(x), int(y)) for x, y in points if 0 <= y < _ROWS]


def _cells_within(outline: list[Point]) -> list[Place]:
    """Those whose centres a band covers."""
    count = len(outline) // 2
    pairs = zip(outline[:count], reversed(outline), strict=False)
    edges = [(x, low, high) for (x, low), (_, high) in pairs if math.isfinite(low + high)]
    cells = []
    for (x0, low0, high0), (x1, low1, high1) in pairwise(edges):
        for column in range(math.ceil(x0 - 0.5), math.ceil(x1 - 0.5)):
            share = (column + 0.5 - x0) / (x1 - x0)
            low, high = low0 + share * (low1 - low0), high0 + share * (high1 - high0)
            cells += [(column, row) for row in range(_ROWS) if low <= row + 0.5 <= high]
    return cells


def _rows(canvas: Canvas) -> list[str]:
    return list(canvas.plot(linesep="\n").replace(_NO_DOTS, " ").split("\n"))


def _cells_of(points: list[Point], columns: int) -> list[Place]:
    """Those that a line passes through, from left to right."""
    alone = Canvas(columns, _ROWS, xmax=columns, ymax=_ROWS)
    _join(alone, points)
    rows = enumerate(reversed(_rows(alone)))
    return sorted((x, y) for y, row in rows for x, cell in enumerate(row) if cell != " ")


def _mark(series: Series) -> str:
    if series.method:
        return _MARKS[series.method]
    if series.kind == "guide":
        return "x" if series.style > 1 else "+"
    return "o" if series.kind == "point" else str(series.style + 1)


def _marked_cells(series: Series, points: list[Point], columns: int) -> list[Place]:
    if series.kind == "guide":  # its dots alone would pass for those of the curve
        return _cells_of(points, columns)[::_CELLS_A_MARK]
    return _cells_at(points[::_SAMPLES_A_MARK] if series.kind == "line" else points)


def _join(canvas: Canvas, points: list[Point]) -> None:
    for start, end in pairwise(points):
        if part := visible_part(start, end):
            canvas.line(*_for_plotille(part[0]), *_for_plotille(part[1]))


def _for_plotille(point: Point) -> Point:
    """Half a dot less: it rounds to the nearest dot, where marks are placed by rounding down."""
    x, y = point
    return max(x - 0.25, 0), max(y - 0.125, 0)


def visible_part(start: Point, end: Point) -> tuple[Point, Point] | None:
    """The part of a segment that lies within the rows."""
    (x0, y0), (x1, y1) = start, end
    if not math.isfinite(y1 - y0) or max(y0, y1) < 0 or min(y0, y1) >= _ROWS:
        return None

    def moved_inside(x: float, y: float) -> Point:
        inside = min(max(y, 0), _ROWS - 0.01)  # the upper edge belongs to no row
        if inside == y or y0 == y1:
            return x, inside
        return x0 + (x1 - x0) * (inside - y0) / (y1 - y0), inside

    return moved_inside(*start), moved_inside(*end)
