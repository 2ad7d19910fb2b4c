"""High orders and many variables, in process"""

import subprocess
import sys
import tempfile
from pathlib import Path

import mpmath as mp
import numpy as np
import sympy

import derivx
from inputs import HEADLINE
from measure import seconds, table

RELEASE = "0d33fea"
# Each text is new, so that none has been read before.
GRADIENTS = """
import statistics, sys, time
sys.path.insert(0, sys.argv[1])
import derivx
formula, at, times = sys.argv[2], eval(sys.argv[3]), []
for factor in range(100, 105):
    text, start = formula.replace("100*", f"{factor}*"), time.perf_counter()
    derivx.differentiate(text, at).decimal
    times.append(time.perf_counter() - start)
print(statistics.median(times))
"""


def headline(x):
    return mp.exp(x) / (mp.cos(x) ** 3 + mp.sin(x) ** 3)


def rosenbrock(count):
    terms = (f"100*(x{i + 1} - x{i}**2)**2 + (1 - x{i})**2" for i in range(count - 1))
    return " + ".join(terms), {f"x{i}": f"{(i * 37 % 101 - 50) / 40}" for i in range(count)}


def by_sympy(formula, at, order):
    sympy.core.cache.clear_cache()
    point = {sympy.Symbol(name): sympy.Rational(value) for name, value in at.items()}
    function, names = sympy.sympify(formula), list(point)
    entries = [function.diff(name) for name in names]
    if order == 2:
        entries = [entry.diff(name) for i, entry in enumerate(entries) for name in names[i:]]
    return [e.evalf(17, subs={name: point[name] for name in e.free_symbols}) for e in entries]


def beside_the_release(formula, at):
    """The seconds that each takes, in processes of their own. It needs the project's history."""
    root = Path(__file__).parent.parent
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "core"], cwd=root)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        sources = Path(folder, "core"), root / "core"
        jobs = [[sys.executable, "-c", GRADIENTS, source, formula, repr(at)] for source in sources]
        turns = [[float(subprocess.check_output(job)) for job in jobs] for _ in range(3)]
    return np.median(turns, axis=0)


def at_many_points(order, count):
    """The seconds for each, by mpmath and by derivx. They take turns."""
    points = np.random.default_rng(0).uniform(0.1, 1.5, count).tolist()
    works = (
        lambda: [mp.diff(headline, x, order) for x in points],
        lambda: [derivx.differentiate(HEADLINE, x, order=order).decimal for x in points],
    )
    return np.median([[seconds(work, 1) / count for work in works] for _ in range(5)], axis=0)


def row(job, peer, theirs, ours):
    return job, peer, f"{theirs * 1e3:,.2f}", f"{ours * 1e3:,.2f}", f"{ours / theirs:.2g}"


def main():
    rows = []
    for n, count in ((1, 1000), (10, 100), (100, 1)):
        rows.append(row(f"order {n}", "mpmath.diff", *at_many_points(n, count)))
    for name, count, n in (("gradient", 200, 1), ("Hessian", 50, 2)):
        job = rosenbrock(count)
        ours = seconds(lambda job=job, n=n: derivx.differentiate(*job, order=n).decimal, 1)
        theirs = seconds(lambda job=job, n=n: by_sympy(*job, n), 1)
        rows.append(
            row(f"Rosenbrock's {name}, {count} variables", "SymPy diff, evalf", theirs, ours)
        )
    times = beside_the_release(*rosenbrock(1000))
    rows.append(row("Rosenbrock's gradient, 1,000 variables", f"derivx at {RELEASE}", *times))
    table(("job", "peer", "peer, ms", "derivx, ms", "ratio"), rows)
