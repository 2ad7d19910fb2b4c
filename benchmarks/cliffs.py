"""Ordinary data beside smooth data"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from measure import DERIVX, seconds, table

ROWS, FEW = 300_000, 30_000


def timed(folder, formula, columns):
    """The whole process on one core, less its time on one row."""
    file = folder / "table"
    names = ["x", "y", *(f"z{k}" for k in range(len(columns) - 2))]
    command = [DERIVX, formula, "--points", file, "--jobs", "1"]
    times = []
    for count in (1, len(columns[0])):
        rows = np.transpose(columns)[:count]
        np.savetxt(file, rows, "%.9g", ",", header=",".join(names), comments="")
        times.append(seconds(lambda: subprocess.run(command, stdout=-3, stderr=-3, check=False), 3))
    return (times[1] - times[0]) / len(columns[0])


def main():
    draw = np.random.default_rng(0)
    x, y = draw.uniform(1, 9, (2, ROWS))
    half_zero = x * draw.integers(2, size=ROWS)
    wide = draw.uniform(-9, 9, (30, ROWS // 5))
    thirty = "+".join(f"abs({name})" for name in ("x", "y", *(f"z{k}" for k in range(28))))
    cases = [
        ("max(x,0)*y", "half of x is 0", [half_zero, y]),
        ("sqrt(x)*y", "half of x is 0", [half_zero, y]),
        ("y*log(x)", "half of x is negative", [x - 5, y]),
        ("y/(1+exp(-x))", "x from -2,000 to 2,000", [(x - 5) * 500, y]),
        ("y*exp(x)/(1+exp(x))", "x from 20 to 180", [x * 20, y]),
        ("y*exp(-x^2)", "x from 460 to 540", [x * 10 + 450, y]),
        ("y*log(1+exp(x))", "x from -20,000 to 20,000", [(x - 5) * 5000, y]),
        ("y*erfc(x)", "x from 100 to 900", [x * 100, y]),
        ("tanh(x)*y", "x from 10,000 to 90,000", [x * 1e4, y]),
        ("y*exp(-x^2)", "x from 10,000 to 90,000", [x[:FEW] * 1e4, y[:FEW]]),
        ("mod(x,7)*y", "x is whole", [np.arange(ROWS), y]),
        ("besselj(0,x)*y", "x from 10,000 to 90,000", [x * 1e4, y]),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        smooth = timed(folder, "sin(x)*y", [x, y])
        found = [(f"`{f}`", data, timed(folder, f, columns), smooth) for f, data, columns in cases]
        zeroed = timed(folder, thirty, [0 * wide[0], *wide[1:]])
        found.append(("a sum of 30 `abs`", "one column is 0", zeroed, timed(folder, thirty, wide)))
    rows = [(f, data, f"{cost * 1e6:.1f}", f"{cost / base:.1f}") for f, data, cost, base in found]
    table(("formula", "data", "µs a row", "times smooth data"), rows)
