"""Charts in an SVG, PNG or PDF file, large and plain enough to project."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from derivx.errors import InputError
from derivx_cli.pictures.chart import Chart, Series
from derivx_cli.pictures.colours import colour_of, has_methods
from derivx_cli.pictures.ticks import Ticks, decades
from derivx_cli.streams import printable

_MARKERS = {
    "forward": "o",
    "backward": "v",
    "central": "s",
    "five-point": "p",
    "stencil": "h",
    "richardson": "D",
    "complex-step": "^",
    "dual": "X",
}
_DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_LOOKS: dict[str, dict[str, Any]] = {
    "point": {"marker": "o", "linestyle": "", "markersize": 8, "zorder": 4},
    "dots": {"marker": ".", "linestyle": "", "markersize": 6},
    "crosses": {"marker": "x", "linestyle": "", "markersize": 8, "markeredgewidth": 2},
    "band": {"linewidth": 0, "alpha": 0.4},
}
_MOST_TICKS = 10


def _plain(text: str) -> str:
    return printable(text).replace("$", r"\$")


def _look(series: Series, chart: Chart, beside_methods: bool) -> dict[str, Any]:
    """The properties of a series' line."""
    look: dict[str, Any] = {"color": colour_of(series, beside_methods), "linewidth": 2}
    if series.kind == "marked":
        # Methods often have the same error, so each is drawn thinner than the one below it.
        marked = [other.method for other in chart.series if other.kind == "marked"]
        size = 1 - marked.index(series.method) / len(marked)
        look.update(marker=_MARKERS[series.method], markerfacecolor="none")
        look.update(linewidth=0.4 + 3.2 * size, markersize=4 + 7 * size, markeredgewidth=1.5)
        look.update(clip_on=not chart.in_decades)  # errors lie on the very edges of their chart
        if len(series.x) == 1:
            look.update(linestyle="", markersize=11, markerfacecolor=look["color"])
    elif series.kind == "secant":  # darker as they close in on the tangent
        look.update(marker="o", markersize=5, linewidth=1.3, alpha=0.3 + 0.22 * series.style)
    elif series.kind == "guide" and series.method:
        look.update(linestyle=_DASHES[0], linewidth=1.3)
    elif series.kind == "guide":  # above the curve and the secants, which may lie along it
        look.update(linestyle=_DASHES[series.style - 1], zorder=3)
    elif series.kind in _LOOKS:
        look.update(_LOOKS[series.kind])
    else:
        look.update(linestyle=("-", *_DASHES)[series.style])
        is_of_samples = any(other.kind in ("dots", "band") for other in chart.series)
        look.update(linewidth=4.5 if chart.has_one_curve and not is_of_samples else 2)
    return look


def _draw(axes: Axes, chart: Chart, beside_methods: bool) -> None:
    for series in chart.series:
        look = _look(series, chart, beside_methods)
        label = f" {_plain(series.name)}"  # a leading _ would hide it from the legend
        (axes.fill if series.kind == "band" else axes.plot)(series.x, series.y, label=label, **look)
        if series.kind == "secant":
            start, end = zip(series.x, series.y, strict=True)
            axes.axline(start, end, **{key: look[key] for key in ("color", "alpha", "linewidth")})
    axes.set(xlim=chart.x_ends, ylim=chart.y_ends, title=chart.title)
    axes.set(xlabel=_plain(chart.x_label), ylabel=_plain(chart.y_label))
    axes.grid(color="0.9")
    if max(map(abs, chart.x_ends)) >= 1e4:  # long labels would touch
        axes.locator_params("x", nbins=5)
    if chart.in_decades:
        _set_powers(axes.xaxis, decades(chart.x_ends, _MOST_TICKS))
        _set_powers(axes.yaxis, decades(chart.y_ends, _MOST_TICKS, chart.zero))
    if len(chart.series) > 1 or has_methods([chart]):
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16)}
        axes.legend(**below, ncols=2, columnspacing=0.8, frameon=False, fontsize=11)


def _set_powers(axis: Axis, ticks: Ticks) -> None:
    labels = [text if text == "0" else f"$10^{{{power}}}$" for power, text in ticks.items()]
    axis.set_ticks(list(ticks), labels)


def figure_of(charts: Sequence[Chart], heading: str) -> Figure:
    """The charts side by side, or two by two if they are many, under one heading."""
    columns, rows = (len(charts), 1) if len(charts) < 4 else (2, (len(charts) + 1) // 2)
    figure = Figure(figsize=(6.5 * columns + 0.5, 6 * rows), dpi=110, layout="constrained")
    figure.suptitle(_plain(heading), fontsize=15 if len(charts) > 1 else 11)
    for place, chart in enumerate(charts, 1):
        _draw(figure.add_subplot(rows, columns, place), chart, has_methods(charts))
    return figure


def save(charts: Sequence[Chart], heading: str, path: Path) -> None:
    image = io.BytesIO()
    with rc_context({"font.size": 13, "svg.hashsalt": "derivx"}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about letters that the font lacks
        figure_of(charts, heading).savefig(image, format=path.suffix[1:].lower())
    try:
        path.write_bytes(image.getvalue())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}", "Check the path.") from None
