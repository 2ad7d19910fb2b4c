"""Streaming"""

import tempfile
from pathlib import Path

import numpy as np

from inputs import HEADLINE
from measure import DERIVX, process, script, table

ROWS = 1_000_000
CALL = "d1 = (log(S/K) + (r + sigma**2/2)*T)/(sigma*sqrt(T));"
CALL += "S*normcdf(d1) - K*exp(-r*T)*normcdf(d1 - sigma*sqrt(T))"
POLARS = """
import sys, polars
x = polars.first()
s, c = x.sin(), x.cos()
below = c**3 + s**3
slope = x.exp()*(below - 3*s*c*(s - c))/below**2
slopes = polars.read_csv(sys.argv[1], has_header=False).select(slope)
slopes.write_csv(sys.stdout.buffer, include_header=False)
"""
POLARS_CALL = """
import sys, polars
from scipy.special import ndtr
S, K, r, sigma, T = map(polars.col, ["S", "K", "r", "sigma", "T"])
d1, d2, delta = map(polars.col, ["d1", "d2", "delta"])
table = polars.scan_csv(sys.argv[1])
table = table.with_columns(d1=((S/K).log() + (r + sigma**2/2)*T)/(sigma*T.sqrt()))
table = table.with_columns(d2=d1 - sigma*T.sqrt(), delta=ndtr(d1))
vega = S*(-d1**2/2).exp()*0.3989422804014327*T.sqrt()
table = table.with_columns(f=S*delta - K*(-r*T).exp()*ndtr(d2), vega=vega)
table.drop("d1", "d2").collect().write_csv(sys.stdout.buffer)
"""


def write_tables(folder):
    draw = np.random.default_rng(0)
    points, many, options, named = (folder / n for n in ("points", "many", "options", "named"))
    np.savetxt(points, draw.uniform(-0.7, 1.5, ROWS), fmt="%.17g")
    many.write_bytes(points.read_bytes() * 10)
    columns = draw.uniform([80, 80, 0.01, 0.1, 0.1], [120, 120, 0.08, 0.5, 2], (ROWS, 5))
    np.savetxt(options, columns, "%.6f", ",", header="S,K,r,sigma,T", comments="")
    header, *lines = options.read_text().splitlines()
    rows = (
        f'A{n},2024-03-{n % 28 + 1:02},{line},"Desk {n % 9}, east"\n'
        for n, line in enumerate(lines)
    )
    named.write_text(f"id,date,{header},desk\n" + "".join(rows))
    return points, many, options, named


def main():
    with tempfile.TemporaryDirectory() as folder:
        points, many, options, named = write_tables(Path(folder))
        jobs = {
            "a million points, `-q`": (POLARS, points, [HEADLINE, "-q"]),
            "ten million points, `-q`": (POLARS, many, [HEADLINE, "-q"]),
            "a million options, five columns": (POLARS_CALL, options, [CALL, "--wrt", "S,sigma"]),
            "the same, with an id, a date and a quoted cell": (
                POLARS_CALL,
                named,
                [CALL, "--wrt", "S,sigma"],
            ),
        }
        rows = []
        for name, (peer, file, arguments) in jobs.items():
            commands = (script(peer, file), [DERIVX, *arguments, "--points", file])
            theirs, ours = np.median([list(map(process, commands)) for _ in range(9)], axis=0)
            times = (f"{value:.2f}" for value in (theirs[0], ours[0], ours[0] / theirs[0]))
            rows.append((name, *times, f"{theirs[1]:.0f}", f"{ours[1]:.0f}"))
        table(("table", "Polars, s", "derivx, s", "ratio", "Polars, MB", "derivx, MB"), rows)
