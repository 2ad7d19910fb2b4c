"""Seeded formulas at awkward rows, through every stage, held against Arb's own series."""

import csv
import os
import random
import re
import subprocess
import sys

import pytest
from flint import arb, arb_series, ctx

COUNT = int(os.environ.get("COUNT", "40"))
SEED = int(os.environ.get("SEED", "0"))
ROWS = 24
UNARY = (
    *("exp({})", "exp(-({}))", "exp(-({})**2)", "log({})", "log(1 + exp({}))", "sqrt({})"),
    *("sin({})", "cos({})", "tanh({})", "cosh({})", "sinh({})", "logistic({})", "erfc({})"),
    *("normcdf({})", "atan({})", "abs({})", "({})**2", "({})**3", "({})**-2", "({})**0.3"),
    *("expm1({})", "log1p({})", "2**({})", "sqrt(1 + ({})**2)", "-({})", "max({}, 0.5)"),
)
BINARY = ("({}) + ({})", "({}) - ({})", "({})*({})", "({})/({})", "({0})/(({0}) + ({1}))")
LEAVES = ("x", "x", "x", "y", "y", "1", "3", "0.1", "1e-5", "pi")
AWKWARD = "0 1 -1 2 0.5 1e-308 3e-320 1e-400 1e308 709.78 -745.1 1.000000001 3.14159265358979"
# As on Windows, and on macOS for Arm.
SHORT = "import numpy; numpy.longdouble = numpy.float64\n"
RUN_EACH = """
import sys
from derivx.tables.compute.exact_rows import ExactRows
from derivx_cli.main import run
def undecided(self, block, row, answers):
    answers.mark([row], "undecided", False)
    return []
ExactRows.answer = undecided
for formula in sys.argv[2:]:
    run(["f(x, y) = " + formula, "--points", sys.argv[1], "--wrt", "x,y", "--timeout", "2"])
    print("end", flush=True)
"""


def formula(draw, depth):
    if not depth:
        return draw.choice(LEAVES)
    if draw.random() < 0.5:
        return draw.choice(UNARY).format(formula(draw, depth - 1))
    parts = formula(draw, depth - 1), formula(draw, draw.randrange(depth))
    return draw.choice(BINARY).format(*parts)


def cell(draw):
    if draw.random() < 0.2:
        return draw.choice(AWKWARD.split())
    size = 10 ** draw.choice([draw.uniform(-1, 1), draw.uniform(1, 3.3), draw.uniform(-200, 200)])
    return f"{draw.choice([1, 1, -1]) * size:.{draw.choice([3, 9, 17])}g}"


def _larger(u, v):
    gap = (u - v)[0]
    return u if gap > 0 else v if gap < 0 else u + arb.nan()


def _logistic(u):
    return 1 / (1 + (-u).exp()) if u[0] > 0 else u.exp() / (1 + u.exp())


def _by_its_slope(name, slope):
    return lambda u: arb_series([getattr(u[0], name)(), slope(u[0]) * u[1]], prec=2)


IN_ARB = {
    **{name: getattr(arb_series, name) for name in ("exp", "log", "sqrt", "sin", "cos", "atan")},
    "erfc": arb_series.erfc,
    "normcdf": lambda u: (-u / arb(2).sqrt()).erfc() / 2,
    "cosh": _by_its_slope("cosh", arb.sinh),
    "sinh": _by_its_slope("sinh", arb.cosh),
    "tanh": _by_its_slope("tanh", lambda u: 1 / u.cosh() ** 2),
    "expm1": _by_its_slope("expm1", arb.exp),
    "log1p": _by_its_slope("log1p", lambda u: 1 / (1 + u)),
    "logistic": _logistic,
    "abs": lambda u: _larger(u, -u),
    "max": _larger,
    "number": lambda text: arb_series([arb(text)], prec=2),
}


def true_cells(text, x, y):
    """The value and the gradient, as balls. They are wide where 3,000 bits are too few."""
    code = re.sub(r"(?<![\w.])(?<!\*\*)(?<!\*\*-)[0-9.]+(?:e-5)?", r"number('\g<0>')", text)
    code = code.replace("**0.3", "**number('0.3')")
    found = []
    for by_x, by_y in ((1, 0), (0, 1)):
        parts = {"x": [arb(x), by_x], "y": [arb(y), by_y], "pi": [arb.pi()]}
        names = {name: arb_series(terms, prec=2) for name, terms in parts.items()}
        try:
            found.append(eval(code, IN_ARB | names))
        except (ValueError, ZeroDivisionError):
            return [arb.nan()] * 3
    return found[0][0], found[0][1], found[1][1]


@pytest.mark.parametrize("start", ["", SHORT], ids=["as here", "short long doubles"])
def test_every_ok_row_keeps_its_bound(tmp_path, start):
    draw = random.Random(SEED)
    formulas = [f"y*({formula(draw, draw.randint(1, 4))})" for _ in range(COUNT)]
    table = "x,y\n" + "".join(f"{cell(draw)},{cell(draw)}\n" for _ in range(ROWS))
    (tmp_path / "rows").write_text(table, "utf-8")
    command = [sys.executable, "-W", "error", "-c", start + RUN_EACH, tmp_path / "rows", *formulas]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert "fault" not in ran.stderr
    held = 0
    with ctx.workprec(3000):
        for text, output in zip(formulas, ran.stdout.split("end\n")[:-1], strict=True):
            for x, y, *cells, status in list(csv.reader(output.splitlines()))[1:]:
                truths = true_cells(text, x, y) if status == "ok" else ()
                for found, true in zip(cells, truths, strict=False):
                    assert not abs(arb(found) - true) > abs(true) / 10**12, (text, x, y)
                    held += true.rel_accuracy_bits() > 60
    assert held > COUNT * ROWS
