"""How much to smooth: alike along the whole series, and then as each part of it needs.

A fit's bandwidth is the distance over which it averages. Knots follow the bandwidth, which keeps
the system small and well conditioned.
"""

from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter

import numpy as np

from derivx.functions.target import Array
from derivx.samples.basis import Basis
from derivx.samples.series import Series
from derivx.samples.spline import Fit, Noise, Space

_FEWEST_INTERVALS, _MOST_INTERVALS = 6, 5000
_KEPT = 6  # of the fits of one scan
_HOPELESS = 40  # a scan ends once its fits cost this much more than its best
# Bandwidths, in intervals. The coarsest basis also tries the wide ones, and the finest the narrow.
_WIDE, _NARROW = (8, 4.5, 3), (1.1, 0.85, 0.65, 0.45, 0.3, 0.15, 0.05)
_USUAL, _USUAL_FOR_MANY_ROWS = (2.2, 1.75, 1.4), (2, 1.4)
_UNEVEN = 6  # where rows lie this much closer than elsewhere, knots that follow them are tried too
_COST_OF_ROWS = 12.0  # rows are more often close by chance than because the signal is quick

_WINDOWS = (21, 7)  # in intervals: over how many the local stiffness is estimated, in turn
_COST_OF_A_WINDOW = 3.0
_ROUNDS = 10
_INTERVALS_A_BANDWIDTH = 1 / 0.7
_GROWTH = 0.3  # the most by which an interval is longer than its neighbour


def likeliest_first(fits: Iterable[Fit | None]) -> list[Fit]:
    return sorted(filter(None, fits), key=attrgetter("cost"))


def fits_of_degree(series: Series, noise: Noise, degree: int) -> list[Fit]:
    """The best with one bandwidth, and with one that varies."""
    fits = steady_fits(series, noise, degree)
    count = len(series)
    if fits and count < 100 and fits[0].factor > 9 * _expected_factor(series, noise):
        # A narrow feature may have been taken for noise, so start from a close fit too.
        space = Space(series, noise, Basis(_even_edges(series, count), degree))
        if close := space.fit(_steady_stiffness(space, 0.25, follows_rows=False)):
            fits = likeliest_first([*fits, _adapted(close, _WINDOWS[-1])])
    for window in _WINDOWS if fits else ():
        fits = likeliest_first([*fits, _adapted(fits[0], window)])
    return fits


def steady_fits(
    series: Series, noise: Noise, degree: int, fewest: int = _FEWEST_INTERVALS
) -> list[Fit]:
    """The best of those with one bandwidth: in t, or else in rows."""
    fits = _scan(series, noise, degree, fewest, follows_rows=False)
    if _is_uneven(series):
        fits += _scan(series, noise, degree, fewest, follows_rows=True)
    return likeliest_first(fits)[:_KEPT]


def _is_uneven(series: Series) -> bool:
    rows = min(max(len(series) // 8, 1), 16)
    spans = series.t[rows:] - series.t[:-rows]
    return bool(np.quantile(spans, 0.9) > _UNEVEN * spans.min())


def _expected_factor(series: Series, noise: Noise) -> float:
    deviation = series.usual_noise(noise.deviations)
    return max(deviation**2 * (1 + noise.correlation), noise.least_factor)


def _interval_counts(fewest: int, rows: int) -> Iterator[int]:
    count = fewest
    while count < rows:
        yield count
        count = min(2 * count, int(1.5 * rows))
    yield count


def _scan(series: Series, noise: Noise, degree: int, fewest: int, follows_rows: bool) -> list[Fit]:
    """From wide to narrow, until the fits follow the noise."""
    rows, expected = len(series), _expected_factor(series, noise)
    usual = _USUAL if rows < 1000 else _USUAL_FOR_MANY_ROWS
    best: list[Fit] = []
    for count in _interval_counts(fewest, rows):
        if count < rows and series.span / count > series.wave / 3:
            continue
        edges = (_edges_by_rows if follows_rows else _even_edges)(series, count)
        space = Space(series, noise, Basis(edges, degree))
        widths = _WIDE * (count == fewest) + usual + _NARROW * (count >= rows)
        widest = _widest_bandwidth(series, degree) / float(space.basis.lengths.max())
        widths = tuple(dict.fromkeys(min(width, widest) for width in widths if width < 2 * widest))
        stiffnesses = (_steady_stiffness(space, width, follows_rows) for width in widths)
        fits = likeliest_first(
            space.fit(each, _COST_OF_ROWS * follows_rows) for each in stiffnesses
        )
        best = likeliest_first(best + fits)[:_KEPT]
        is_hopeless = bool(best) and all(fit.cost > best[0].cost + _HOPELESS for fit in fits)
        if is_hopeless and best[0].factor < 1.3 * expected:
            break
    return best


def _widest_bandwidth(series: Series, degree: int) -> float:
    """That lets 99% of the series' wave through."""
    return float(series.wave / (2 * np.pi) / 100 ** (0.5 / degree))


def _steady_stiffness(space: Space, width: float, follows_rows: bool) -> Array:
    """For a bandwidth of `width` intervals."""
    if follows_rows:
        density = _Window(space, _WINDOWS[-1]).local_density()
    else:
        density = len(space.series) * np.exp(np.log(space.noise.weights).mean())
    return np.asarray(density * (width * space.lengths) ** (2 * space.basis.degree))


def _even_edges(series: Series, count: int) -> Array:
    return np.linspace(series.t[0], series.t[-1], count + 1)


def _edges_by_rows(series: Series, count: int) -> Array:
    """About as many rows in each interval, as far as neighbours may differ in length."""
    rows = len(series)
    every = min(max(rows // 16, 1), 8)
    marks = np.append(np.arange(0, rows - every, every), rows - 1)
    # Each stretch is cut finer towards its ends, so that intervals can grow within a gap.
    shares = np.array([0, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99])
    starts, stretches = series.t[marks[:-1]], np.diff(series.t[marks])
    edges = np.append(starts[:, None] + stretches[:, None] * shares, series.t[-1])
    wanted = np.repeat(stretches / np.diff(marks) * rows / count, len(shares))
    return _laid_anew(edges, _graded(edges, np.minimum(wanted, series.span / _FEWEST_INTERVALS)))


def _graded(edges: Array, lengths: Array) -> Array:
    """Wanted lengths, cut down until they grow slowly from each interval to the next."""
    rise = _GROWTH * (edges[:-1] - edges[0] + np.diff(edges) / 2)
    from_the_left = np.minimum.accumulate(lengths - rise) + rise
    from_the_right = np.minimum.accumulate((lengths + rise)[::-1])[::-1] - rise
    # The subtractions lose a length that is tiny beside the span.
    return np.asarray(np.maximum(np.minimum(from_the_left, from_the_right), lengths.min()))


def _laid_anew(edges: Array, lengths: Array) -> Array:
    """Edges whose intervals have about the `lengths` that are wanted between the old ones."""
    counts = np.concatenate([[0], np.cumsum(np.diff(edges) / lengths)])
    count = int(np.fmin(counts[-1], _MOST_INTERVALS)) + 1
    return np.asarray(np.interp(np.linspace(0, counts[-1], count + 1), counts, edges))


class _Window:
    """Weighted sums over the intervals around each interval."""

    def __init__(self, space: Space, width: int) -> None:
        self._space = space
        self._kernel = np.hanning(width + 2)[1:-1]

    def sum(self, values: Array) -> Array:
        start = len(self._kernel) // 2
        return np.convolve(values, self._kernel)[start : start + len(values)]

    def density(self, amounts: Array) -> Array:
        """Of something that each row has an amount of, with the span as the unit of t."""
        space = self._space
        between_rows = np.concatenate([[0], (amounts[1:] + amounts[:-1]) / 2])
        totals = np.interp(space.basis.edges, space.series.t, np.cumsum(between_rows))
        # A sum of very unlike amounts loses the small ones.
        shares = np.maximum(np.diff(totals), totals[-1] * 1e-15)
        return np.asarray(self.sum(shares) / self.sum(space.lengths))

    def local_density(self) -> Array:
        """Of what the rows tell."""
        return self.density(self._space.noise.weights)


def bandwidths(fit: Fit) -> Array:
    """Of each interval, in the units of t."""
    density = _Window(fit.space, _WINDOWS[-1]).local_density()
    return np.asarray((fit.stiffness / density) ** (0.5 / fit.basis.degree) * fit.space.series.span)


def _adapted(start: Fit, window: int) -> Fit | None:
    """The best of some rounds in which each interval gets the stiffness that its window asks."""
    fit: Fit | None = start
    best: Fit | None = None
    least_gain, stale = 1 + len(start.residuals) / 2000, 0
    trend = _trend_of_stiffness(start)
    for _ in range(_ROUNDS):
        if not fit or not (fit := _refitted(fit, window, trend)):
            break
        stale = stale + 1 if best and fit.cost > best.cost - least_gain else 0
        best = likeliest_first([best, fit])[0]
        if stale == 2:
            break
    return best


def _trend_of_stiffness(start: Fit) -> Callable[[Array], Array]:
    """Where rows are uneven, stiffness changes by many decades within a window, as the start's."""
    if not _is_uneven(start.space.series):
        return np.ones_like
    return lambda t: np.exp(np.interp(t, start.basis.middles, np.log(start.stiffness)))


def _refitted(fit: Fit, width: int, trend: Callable[[Array], Array]) -> Fit | None:
    """MacKay's update of the stiffness, in a moving window, with the knots laid anew."""
    space, basis, degree = fit.space, fit.basis, fit.basis.degree
    series, window, usual = space.series, _Window(space, width), trend(basis.middles)
    bending = window.sum(usual * fit.highest**2 * space.lengths) / usual
    stiffness = fit.factor * window.sum(fit.freedoms) / np.maximum(bending, 1e-300)
    density = window.local_density()
    widest = _widest_bandwidth(series, degree) / series.span
    bandwidth = np.minimum((stiffness / density) ** (0.5 / degree), widest)

    row_spacing = 1 / window.density(np.ones(len(series)))
    lengths = np.clip(bandwidth / _INTERVALS_A_BANDWIDTH, 0.6 * row_spacing, 1 / _FEWEST_INTERVALS)
    lengths = np.clip(lengths, space.lengths / 3, space.lengths * 3)
    if not np.isfinite(lengths).all():
        return None
    lengths = _graded(basis.edges, lengths * series.span) / series.span
    # Beyond these, the penalty and the data differ by too many digits.
    most = 10 ** (5 / degree)
    bandwidth = np.clip(bandwidth, lengths / most, lengths * most / 2)

    new = Basis(_laid_anew(basis.edges, lengths * series.span), degree)
    logarithms = np.log(density) + 2 * degree * np.log(bandwidth)
    stiffness = np.exp(np.interp(new.middles, basis.middles, logarithms))
    cost = _COST_OF_A_WINDOW * (1 + 2 * new.count / width)
    return Space(series, space.noise, new).fit(stiffness, cost)
