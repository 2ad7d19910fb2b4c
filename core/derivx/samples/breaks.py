"""Jumps and corners, where a series is cut into smooth pieces.

A candidate must fit as well as any rounded form of it, and two pieces must be likelier than one.
"""

from collections.abc import Iterable
from math import log
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from derivx.functions.target import Array
from derivx.samples.break_search import DEGREE, DOUBT, Candidate, candidates_in
from derivx.samples.noise import plain_noise, trial_fits
from derivx.samples.series import FEWEST_ROWS, Series
from derivx.samples.smoothing import steady_fits

_COST_OF_A_CUT = 10  # beside that of its place: each piece picks its own noise and smoothing
_FEWEST_ON_A_SIDE, _MOST_ON_A_SIDE = 60, 400  # the rows that the splines judge by
_CLEAR = 1000  # a lead, in squared deviations, beyond which a wider window adds nothing
_ROUNDER = 6  # a rounded form wins if it gains this many squared deviations


class Break(NamedTuple):
    row: int
    """The first after it."""
    t: float
    order: int
    """Of the lowest derivative that changes: 0 for a jump, and 1 for a corner."""
    doubtful: tuple[float, float]
    """The range of t in which it may lie."""
    radius: float
    """By how much it may be rounded, as far as the data tell."""


def breaks_in(series: Series) -> list[Break]:
    """From left to right."""
    found = _apart(candidates_in(series))
    kept: list[Break] = []
    for place, candidate in enumerate(found):
        row = candidate.row
        reach = min(max(len(candidate.window), _FEWEST_ON_A_SIDE), _MOST_ON_A_SIDE)
        start = max(kept[-1].row if kept else 0, row - reach)
        end = min(found[place + 1].row if place + 1 < len(found) else len(series), row + reach)
        radius = _largest_radius(series, candidate)
        if radius is not None and _is_likelier_cut(series[start:end], row - start):
            first, last = series.t[list(candidate.doubtful)]
            middle = float(series.t[row - 1 : row + 1].mean())
            kept.append(Break(row, middle, candidate.order, (first, last), radius))
    return kept


def _apart(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The clearest of those that may be the same break, from left to right."""
    kept: list[Candidate] = []
    # A narrow window that is clear enough is the best: its polynomial misses least of the signal.
    for new in sorted(candidates, key=lambda each: (-min(each.lead, _CLEAR), len(each.window))):
        if all(abs(new.row - old.row) >= max(FEWEST_ROWS, len(new.window) // 3) for old in kept):
            kept.append(new)
    return sorted(kept, key=attrgetter("row"))


def _largest_radius(series: Series, candidate: Candidate) -> float | None:
    """Of the rounded forms that fit as well as the sharp one. None if one fits clearly better."""
    window = series[candidate.window]
    t, row = window.t, candidate.row - int(candidate.window[0])
    half = window.span / 2
    x, weights = (t - t[row - 1 : row + 1].mean()) / half, 1 / window.shape
    q = np.linalg.qr(legendre.legvander(x - x[0] - 1, DEGREE) * weights[:, None])[0]

    def beside_the_polynomial(columns: Array) -> Array:
        columns = columns * weights[:, None]
        return np.asarray(columns - q @ (q.T @ columns))

    y = beside_the_polynomial((window.y - window.y.mean())[:, None])

    def misfit(radius: float, centre: float) -> float:
        distances = x - centre
        rounded = np.hypot(distances, radius) + 1e-300
        step, ramp = (1 + distances / rounded) / 2, (distances + rounded) / 2
        terms = beside_the_polynomial(np.c_[step, ramp, ramp * distances][:, candidate.changes])
        return float(np.square(y - terms @ np.linalg.lstsq(terms, y)[0]).sum())

    sharp = misfit(0, 0)
    least = float(np.mean(series.noise_nearby[candidate.window] ** 2 * weights**2))
    variance = max(sharp / (len(t) - DEGREE - 4), least)
    largest, radius = 0.0, (x[min(row + 2, len(t) - 1)] - x[row - 3]) / 5
    while radius < 0.5:
        gain = sharp - min(misfit(radius, radius * shift) for shift in (-0.7, 0, 0.7))
        if gain > _ROUNDER * variance:
            return None
        if gain < -DOUBT * variance:
            break
        largest, radius = radius, 1.5 * radius
    return largest * half


def _is_likelier_cut(series: Series, row: int) -> bool:
    """The pieces get one bandwidth each, or half of a narrow peak would pass for one of them."""
    if not (whole := trial_fits(series)):
        return False
    shared = whole[0].noise
    cost = 2 * log(len(series)) + _COST_OF_A_CUT
    for rows in (slice(row), slice(row, None)):
        piece = series[rows]
        noises = [
            plain_noise(piece)._replace(correlation=shared.correlation),
            shared._replace(deviations=shared.deviations[rows], cost=shared.cost / 2),
        ]
        degree = min(whole[0].basis.degree, len(piece) // 2)
        fits = [fit for noise in noises for fit in steady_fits(piece, noise, degree)]
        fits += steady_fits(piece, noises[0], 3)
        cost += min((fit.cost for fit in fits), default=np.inf)
    return cost < whole[0].cost
