"""Critical points"""

import subprocess
import time

from measure import DERIVX, script, table

EXERCISES = (
    ("x**3 - 3*x", "-3:3"),
    ("x**5 - 2*x**3 + x**2 - 7*x", "-3:3"),
    ("x**2/(x - 1)", "-3:3"),
    ("x**4*exp(-x)", "-1:10"),
    ("x*sqrt(4 - x**2)", "-2:2"),
    ("x - 2*sin(x)", "0:2*pi"),
    ("sin(x)/x", "1:12"),
    ("abs(x**2 - 1)", "-2:2"),
    ("x + exp(-10**12*(x - 3/10)**2)", "0:1"),
)
PEER = """
import sys, sympy
x = sympy.Symbol("x", real=True)
formula, *ends = (sympy.sympify(text, {"x": x}) for text in (sys.argv[1], *sys.argv[2].split(":")))
found = sympy.stationary_points(formula, x, sympy.Interval(*ends))
print(len(found) if found.is_FiniteSet or found.is_empty else "unsolved")
"""
PATIENCE = 20


def timed(command, rounds=5):
    """The median wall time of a whole process, and what it prints."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            return f"over {PATIENCE}", "none"
        times.append(time.perf_counter() - start)
    return f"{sorted(times)[rounds // 2]:.2f}", "error" if done.returncode else done.stdout.strip()


def main():
    rows = []
    for formula, span in EXERCISES:
        job = [DERIVX, formula, "--critical", "--range", span]
        (page, _), (quiet, points) = timed(job), timed([*job, "-q"])
        peer = timed(script(PEER, formula, span))
        rows.append((f"`{formula}`", span, page, quiet, len(points.split()), *peer))
    table(("formula", "range", "page", "`-q`", "points", "SymPy", "its points"), rows)
