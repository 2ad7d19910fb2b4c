"""Sampled data"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.interpolate import make_smoothing_spline
from scipy.signal import savgol_filter

import derivx
from inputs import HEADLINE
from measure import DERIVX, race, table
from signals import BROKEN, SMOOTH, noisy, rms, slope

ROWS, NOISES = (200, 2000), (0.001, 0.01, 0.1)


def savgol(t, y, window, degree):
    return savgol_filter(y, window, degree, deriv=1, delta=t[1] - t[0])


def best_savgol(t, y, truth):
    windows = {int(5 * 1.25**power) | 1 for power in range(30)}
    settings = [(w, d) for w in windows for d in (2, 4, 6) if d < w <= len(t)]
    return min((savgol(t, y, *each) for each in settings), key=lambda found: rms(found - truth))


def smoothing_spline(t, y, _):
    """In steps of 1, where its search for the smoothing works best."""
    rows = np.arange(len(t))
    return make_smoothing_spline(rows, y)(rows, 1) / t[1]


def by_pynumdiff(t, y, truth):
    """Its Savitzky-Golay smoother, tuned by its own optimiser. That asks for the signal's band."""
    from pynumdiff import savgoldiff
    from pynumdiff.optimize import optimize

    power = np.cumsum(abs(np.fft.rfft((truth - truth.mean()) * np.hanning(len(t)))) ** 2)
    band = max(np.fft.rfftfreq(len(t), t[1])[np.searchsorted(power, 0.99 * power[-1])], 1)
    settings, _ = optimize(savgoldiff, y, t[1], bandlimit=band, parallel=False)
    return savgoldiff(y, t[1], **settings)[1]


METHODS = {
    "derivx": lambda t, y, _: derivx.differentiate_samples(y, t).derivative,
    "`np.gradient`": lambda t, y, _: np.gradient(y, t, edge_order=2),
    "`savgol_filter`, cubic over 5% of the rows": lambda t, y, _: savgol(t, y, len(t) // 20 | 1, 3),
    "`savgol_filter`, tuned with the truth": best_savgol,
    "`make_smoothing_spline`, by cross-validation": smoothing_spline,
    "PyNumDiff's `savgoldiff`, given the true band": by_pynumdiff,
}


def accuracy(count):
    t = np.linspace(0, 1, count)
    errors, times, covers = {name: [] for name in METHODS}, {name: [] for name in METHODS}, []
    for seed, f in enumerate((SMOOTH | BROKEN).values()):
        y, truth = noisy(f, t, NOISES[seed % len(NOISES)], seed), slope(f, t)
        for name, method in METHODS.items():
            start = time.perf_counter()
            errors[name].append(rms(method(t, y, truth) - truth))
            times[name].append(time.perf_counter() - start)
        found = derivx.differentiate_samples(y, t)
        covers.append(np.mean(abs(found.derivative - truth) <= 1.96 * found.uncertainty))
    rows = []
    for name in METHODS:
        ratios = np.divide(errors[name], errors["derivx"])
        figures = np.median(ratios), ratios.min(), 1000 * np.median(times[name])
        rows.append((name, *(f"{float(f'{figure:.2g}'):g}" for figure in figures)))
    table((f"{count:,} rows", "median error", "least", "ms"), rows)
    print(f"derivx's 95% intervals cover {np.mean(covers):.0%} of the true values.\n")


def whole_runs(folder):
    t = np.linspace(0, 100, 1_000_000)
    tables = {
        "2,000 noisy rows": (t[::500], noisy(np.sin, t[::500], 0.01)),
        "a million noisy rows, 16 periods": (t, noisy(np.sin, t, 0.01)),
        "a million clean rows, 16 periods": (t, np.sin(t)),
        "a million noisy rows, 1,600 periods": (t, noisy(np.sin, 100 * t, 0.01)),
        "a million clean rows, 1,600 periods": (100 * t, np.sin(100 * t)),
    }
    np.savetxt(folder / "points", t / 100, "%.17g")
    commands = {"a million `--points`": [DERIVX, HEADLINE, "--points", folder / "points"]}
    for number, (name, columns) in enumerate(tables.items()):
        np.savetxt(folder / str(number), np.transpose(columns), "%.17g", ",")
        commands[name] = [DERIVX, "--samples", folder / str(number)]
    race(commands, rounds=3)


def main():
    warnings.simplefilter("ignore")
    for count in ROWS:
        accuracy(count)
    with tempfile.TemporaryDirectory() as folder:
        whole_runs(Path(folder))
