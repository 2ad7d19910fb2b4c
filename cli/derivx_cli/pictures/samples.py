"""Sampled data with their fit, and the derivative with its band."""

from typing import NamedTuple

import numpy as np

from derivx.errors import InputError
from derivx.functions.target import Array
from derivx.graph.layout import Layout
from derivx.tables.sampled.table import Differentiated, SampledTable
from derivx_cli.pictures.chart import Chart, Ends, Series

MOST_OUTPUTS = 4
_MOST_POINTS = 4000
_UNITS_OF_TIME = (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
_BAND = 1.96  # standard uncertainties, for 95%


class _Axis(NamedTuple):
    label: str
    unit: float = 1
    """In that of t."""


@np.errstate(all="ignore")
def charts_of(table: SampledTable) -> list[Chart]:
    """Two for each output that has a derivative."""
    outputs = [each for each in table.outputs if np.isfinite(each.found.derivative).any()]
    if not (outputs := outputs[:MOST_OUTPUTS]):
        raise InputError("there is nothing to draw", "Without the picture, the status says why.")
    return [chart for output in outputs for chart in _of_an_output(output, table)]


def _axis(table: SampledTable, span: float) -> _Axis:
    name = table.axis.name
    if not table.axis.has_dates:
        return _Axis(f"{name} - {table.origin}" if table.origin else name)
    word, unit = next((each for each in _UNITS_OF_TIME if span > 4 * each[1]), _UNITS_OF_TIME[-1])
    return _Axis(f"{word} since {table.origin}", unit)


def _of_an_output(output: Differentiated, table: SampledTable) -> tuple[Chart, Chart]:
    samples, found = output
    rows = np.flatnonzero(np.isfinite(found.derivative))
    rows = rows[np.argsort(samples.t[rows], kind="stable")]
    t, y, status = samples.t[rows], samples.y[rows], found.status[rows]
    x_label, unit = _axis(table, t[-1] - t[0])
    t = t / unit
    value, derivative = found.value[rows], found.derivative[rows]
    half_band = _BAND * found.uncertainty[rows]
    ends = _with_margins(t[0], t[-1], 0.01)

    is_outlier = status == "outlier"
    good = np.where(is_outlier, np.nan, y)
    heights = _with_margins(np.nanmin([good, value]), np.nanmax([good, value]))
    series = [
        Series("samples", *_drawn(t, good), "dots"),
        Series("fit", *_drawn(t, value, _between(status == "jump"))),
    ]
    if is_outlier.any():  # one that lies far off stands at the edge
        inside = _with_margins(*heights, -0.02)
        series.append(
            Series("outliers", *_drawn(t[is_outlier], y[is_outlier].clip(*inside)), "crosses")
        )
    data = Chart("The samples and their fit", x_label, samples.y_name, ends, heights, series)

    # The band is far wider at the ends and at breaks, which must not flatten the rest.
    room = np.minimum(half_band, np.nanquantile(half_band, 0.95))
    heights = _with_margins(np.nanmin(derivative - room), np.nanmax(derivative + room))
    cuts = _between(np.isin(status, ["jump", "kink"]))
    series = [
        _band(t, derivative - half_band, derivative + half_band),
        Series("derivative", *_drawn(t, derivative, cuts)),
    ]
    (label,) = Layout((samples.y_name,), (samples.t_name,), table.order).names
    if table.axis.has_dates:
        label += ", per second" + " squared" * (table.order == 2)
    return data, Chart("The derivative and its band", x_label, label, ends, heights, series)


def _with_margins(low: float, high: float, share: float = 0.05) -> Ends:
    margin = share * high - share * low or abs(high) * share or share
    return float(low - margin), float(high + margin)


def _between(is_marked: Array) -> Array:
    """The second row of each marked pair."""
    return np.flatnonzero(is_marked)[1::2]


def _stretches(count: int) -> Array:
    """The starts of so few stretches of rows that each is narrower than a pixel."""
    return np.unique(np.linspace(0, count, _MOST_POINTS // 2, endpoint=False).astype(int))


def _drawn(t: Array, y: Array, cuts: Array | None = None) -> tuple[list[float], list[float]]:
    """Of many rows, the lowest and the highest of each stretch. A line breaks before each cut."""
    gaps = np.empty(0) if cuts is None else t[cuts - 1] / 2 + t[cuts] / 2
    if len(t) > _MOST_POINTS:
        starts = _stretches(len(t))
        extremes = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
        t, y = np.repeat(t[starts], 2), np.stack(extremes, axis=1).ravel()
    places = np.searchsorted(t, gaps)
    return np.insert(t, places, gaps).tolist(), np.insert(y, places, np.nan).tolist()


def _band(t: Array, low: Array, high: Array) -> Series:
    """Its outline: along the bottom, and back along the top."""
    starts = _stretches(len(t))
    x = [*t[starts].tolist(), *t[starts][::-1].tolist()]
    y = [*np.fmin.reduceat(low, starts).tolist(), *np.fmax.reduceat(high, starts)[::-1].tolist()]
    return Series("95% band", x, y, "band")
