"""Each stage keeps the bound of 1e-12, with long doubles or without, and keeps to the timeout."""

import csv
import io
import subprocess
import sys
from itertools import count
from types import SimpleNamespace

import mpmath as mp
import pytest

from derivx.isolation.deadline import OutOfTime
from derivx.tables.compute import breaks, stages
from derivx.tables.compute.exact_rows import ExactRows
from derivx.tables.compute.formula_rows import FormulaRows
from derivx.tables.compute.inputs import Inputs

# Each formula with its derivative, by hand, and points at which doubles alone fail.
HARD = {
    "1 - cos(x)": (lambda x: 1 - mp.cos(x), mp.sin, "1e-2 1e-3 1e-10 1e-300"),
    "exp(x)": (mp.exp, mp.exp, "710 -746 -710 1e4 -1e5 1e-300"),
    "-x*x": (lambda x: -x * x, lambda x: -2 * x, "1e200 1e-200 1e-310 9.999999999999999999e199"),
    "sin(x)": (mp.sin, mp.cos, "3.14159 1000000.1 1e300 1.5707963267948966"),
    "log(x)": (mp.log, lambda x: 1 / x, "1.00001 1.00000000000000000001 1e-400"),
    "erfc(x)": (mp.erfc, lambda x: -2 * mp.exp(-x * x) / mp.sqrt(mp.pi), "0.1 26.1 30.1"),
    "besselj(0, x)": (mp.j0, lambda x: -mp.j1(x), "2.4048 1000000.1"),
    "(x - 0.1)**3": (
        lambda x: (x - mp.mpf("0.1")) ** 3,
        lambda x: 3 * (x - mp.mpf("0.1")) ** 2,
        "0.10001 0.1000000000000000000001",
    ),
}
# As on Windows, and on macOS for Arm.
WITH_SHORT_LONG_DOUBLES = """
import sys, numpy
numpy.longdouble = numpy.float64
from derivx_cli.main import run
for formula, table in zip(sys.argv[1::2], sys.argv[2::2]):
    assert run([formula, "--points", table, "--wrt", "x"]) == 0
from derivx.tables.compute.inputs import HAS_LONG_DOUBLES
assert not HAS_LONG_DOUBLES
"""


def require_the_bound(formula, lines):
    function, slope, points = HARD[formula]
    rows = list(csv.reader(lines))
    assert [row[0] for row in rows] == points.split()
    with mp.workdps(700):
        for x, *found, status in rows:
            assert status == "ok"
            for text, true in zip(found, (function(mp.mpf(x)), slope(mp.mpf(x))), strict=True):
                assert abs(mp.mpf(text) - true) <= abs(true) / 10**12, (formula, x)


@pytest.fixture
def without_the_exact_method(monkeypatch):
    monkeypatch.delattr(ExactRows, "answer")


@pytest.fixture(params=["as on this machine", "without long doubles"])
def either_width(request, monkeypatch):
    if request.param == "without long doubles":
        monkeypatch.setattr(stages, "HAS_LONG_DOUBLES", False)
        monkeypatch.setattr(breaks, "HAS_LONG_DOUBLES", False)


@pytest.mark.parametrize("formula", HARD)
def test_the_stages_keep_the_bound(cli, without_the_exact_method, formula):
    ran = cli(f"f = {formula}", "--points", "-", stdin=HARD[formula][2].replace(" ", "\n"))
    require_the_bound(formula, ran.out.splitlines()[1:])


def test_they_keep_it_where_a_long_double_is_a_double(tmp_path):
    arguments = []
    for number, (formula, (*_, points)) in enumerate(HARD.items()):
        (tmp_path / str(number)).write_text(points.replace(" ", "\n"), "utf-8")
        arguments += [f"f = {formula}", tmp_path / str(number)]
    command = [sys.executable, "-W", "error", "-c", WITH_SHORT_LONG_DOUBLES, *arguments]
    out = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    for formula, table in zip(HARD, out.split("x,f,df_dx,status\n")[1:], strict=True):
        require_the_bound(formula, table.splitlines())


@pytest.mark.skipif(not stages.HAS_LONG_DOUBLES, reason="needs long doubles")
@pytest.mark.parametrize("points", [("--range", "0.002:0.02:5"), ("--points", "-")])
def test_long_doubles_spare_the_balls(cli, monkeypatch, without_the_exact_method, points):
    monkeypatch.delattr(Inputs, "balls")
    ran = cli("k - k*cos(x)", "--at", "k=0.1", *points, stdin="0.002\n0.02\n")
    for row in csv.DictReader(io.StringIO(ran.out)):
        true = mp.sin(mp.mpf(row["x"]) / 2) ** 2 / 5
        assert float(row["f"]) == pytest.approx(float(true), rel=1e-12, abs=0)
    assert ran.code == 0


def test_a_constant_whose_terms_cancel_keeps_its_digits(cli, either_width):
    ran = cli("k*sin(x)", "--at", "k=log(1 + exp(-170))", "--points", "-", "-q", stdin="1.5707\n")
    with mp.workdps(40):
        true = mp.exp(-170) * mp.cos(mp.mpf("1.5707"))
    assert float(ran.out) == pytest.approx(float(true), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("formula", "value"),
    [("abs(x - 0.1) + y/3", lambda y: y / 3), ("abs(x - 0.1) + exp(y)", mp.exp)],
)
def test_rows_on_a_break_get_the_nearest_doubles(
    cli, either_width, without_the_exact_method, formula, value
):
    ys = ["0", "0.7", "-2.3", "11", "1e-5"]
    ran = cli(formula, "--points", "-", stdin="x,y\n" + "".join(f"0.1,{y}\n" for y in ys))
    with mp.workdps(40):
        expected = [(float(value(mp.mpf(y))), "", "kink") for y in ys]
    rows = csv.DictReader(io.StringIO(ran.out))
    assert [(float(row["f"]), row["df_dx"], row["status"]) for row in rows] == expected


def test_a_row_with_the_samples_double_may_be_off_the_break(cli):
    table = "0.1\n" * 5 + "0.10000000000000000001\n"
    assert cli("abs(x - 0.1)", "--points", "-", "-q", stdin=table).out == "nan\n" * 5 + "1.0\n"


@pytest.mark.parametrize("rows", [1, 5])
def test_a_gradient_on_a_break_draws_a_warning(cli, rows):
    ran = cli("x*abs(x)*y", "--points", "-", "-q", stdin="x,y\n" + "0,2\n" * rows)
    assert ran.out == "0.0\t0.0\n" * rows
    assert ran.err.startswith(f"warning: {rows} row")


def test_powers_of_powers_do_not_hang_a_blueprint(cli):
    formula = "abs(x)*(((y**60 + 1)**60 + 1)**60 + 1)**60"
    ran = cli(formula, "--points", "-", stdin="x,y\n" + "0,1e-300\n" * 4)
    assert ran.out.count("kink") == 4


@pytest.mark.parametrize("system", ["doubles", "long_doubles", "balls", "rationals"])
def test_a_stage_that_runs_out_of_time_leaves_its_rows_to_the_next(cli, monkeypatch, system):
    class Spent:
        remaining = 0

        def check(self):
            raise OutOfTime

    def spent_system(inputs, *args):
        with monkeypatch.context() as patch:
            patch.setattr(inputs, "deadline", Spent())
            found = make(inputs, *args)
        assert isinstance(found.deadline, Spent)
        return found

    make = getattr(Inputs, system)
    monkeypatch.setattr(Inputs, system, spent_system)
    table = "x,y\n" + "".join(f"0.1,{y}\n" for y in (0.3, 0.4, 0.6, 0.7)) + "1,1e-30\n"
    ran = cli("abs(x - 0.1) + exp(y) - y", "--points", "-", "--wrt", "y,x", "-q", stdin=table)
    assert ran.out == "nan\tnan\n" * 4 + "1e-30\t1.0\n"


@pytest.mark.parametrize(
    "options", [(), ("-m", "central"), ("--digits", "20"), ("--uncertainty", "x=0.1")]
)
def test_a_row_that_gets_no_time_is_undecided(cli, monkeypatch, options):
    def in_no_time(*args):
        clock = SimpleNamespace(monotonic=count(step=100).__next__)  # each look takes 100 s
        with monkeypatch.context() as patch:
            patch.setattr("derivx.isolation.deadline.time", clock)
            return answer(*args)

    answer = FormulaRows.__call__
    monkeypatch.setattr(FormulaRows, "__call__", in_no_time)
    ran = cli("sin(x)", "--points", "-", *options, stdin="x\n1\n")
    assert (ran.code, ran.out.splitlines()[1].strip("1,")) == (3, "undecided")


def test_a_zero_that_is_not_proven_draws_a_warning(cli, monkeypatch):
    monkeypatch.setattr("derivx.exact.attempts.Prover._exactly", lambda *_: None)
    ran = cli("sin(x)**2 + cos(2*x)/2", "--points", "-", "-q", stdin="1\n")
    assert ran.out.startswith("0e-")
    assert "in 1 row is smaller than" in ran.err


def test_a_proof_of_zero_holds_only_on_its_own_branch(cli, without_the_exact_method):
    formula = "where(x > 0, sin(x)**2 + cos(x)**2, exp(x)*exp(1e-20*x) - exp(x))"
    table = "".join(f"{x}.1\n" for x in range(60)) + "-2\n"
    *zeros, last = cli(formula, "--points", "-", "-q", stdin=table).out.split()
    assert zeros == ["0.0"] * 60
    assert float(last) == pytest.approx(float(-mp.exp(-2) / 10**20), rel=1e-12, abs=0)


def test_each_row_of_an_equation_has_its_own_root(cli):
    ran = cli("y**2 = x", "--of", "y", "--at", "y=2", "--points", "-", stdin="4\n100\n-1\n")
    assert ran.out.splitlines()[1:] == ["4,2.0,0.25,ok", "100,10.0,0.05,ok", "-1,,,undecided"]
    assert "no root was found near the guess in 1 row" in ran.err
    assert "far from the guess in 1 row" in ran.err


@pytest.mark.parametrize(
    ("slope", "size"), [("1e200", "1e200"), ("1e-200", "1e-200"), ("1e400", 1)]
)
def test_an_uncertainty_beyond_doubles_is_left_out(cli, slope, size):
    ran = cli(f"{slope}*x", "--points", "-", "--uncertainty", f"x={size}", "-q", stdin="x\n0\n")
    assert ran.out == "0.0\tnan\n"
    assert "no uncertainty in 1 row" in ran.err


def test_code_is_not_called_at_a_point_beyond_doubles(cli):
    ran = cli("--python", "math:sin", "--points", "-", stdin="1e400\n0\n")
    assert [line.split(",")[-1] for line in ran.out.splitlines()[1:]] == ["undecided", "ok"]


@pytest.mark.parametrize(
    ("formula", "rows"),
    [
        ("abs(x)**y", "0,2 0,2 0,1 0,1 0,0.5 0,3"),  # the verdict hangs on the exponent
        ("x*sin(y/x) + abs(x)", "0,0 0,1 0,1 0,2 0,2"),
        ("abs(x)*floor(y)", "0,0.5 0,1.5 0,2 0,2 0,0.25"),
        ("abs(x - 1)*y", "1,1e-6000 1,1e99999999999999999999 1,1e400 1,0 1,2"),
    ],
)
def test_rows_share_a_verdict_only_where_it_holds(cli, monkeypatch, formula, rows):
    table = "\n".join(["x,y", *rows.split()])
    shared = cli(formula, "--points", "-", "--wrt", "x", stdin=table)
    monkeypatch.setattr(breaks, "blueprint_at", lambda *_: None)
    assert cli(formula, "--points", "-", "--wrt", "x", stdin=table) == shared


def test_a_blueprint_serves_later_blocks(cli, monkeypatch, without_the_exact_method):
    monkeypatch.setattr("derivx.tables.read.spaced._BLOCK_ROWS", 5)
    ran = cli("floor(x)", "--range", "1:6:6", "--jobs", "1")
    assert ran.out.splitlines()[1:] == [f"{x}.0,{x}.0,,jump" for x in range(1, 7)]


def test_a_range_with_pi_goes_through_the_stages(cli, either_width):
    ran = cli("1 - cos(x)", "--range", "1e-30*pi:2e-30*pi:2")
    values = [float(row["f"]) for row in csv.DictReader(io.StringIO(ran.out))]
    true = [float((k * mp.pi / 10**30) ** 2 / 2) for k in (1, 2)]
    assert values == pytest.approx(true, rel=1e-12, abs=0)


def test_each_method_gets_its_own_columns(cli):
    options = ("-m", "exact,forward,backward", "--step", "0.5")
    (row,) = csv.DictReader(
        io.StringIO(cli("x*x*y", "--points", "-", *options, stdin="x,y\n3,2").out)
    )
    by_method = {"exact": (12, 9), "forward": (13, 9), "backward": (11, 9)}
    for method, gradient in by_method.items():
        assert (float(row[f"df_dx_{method}"]), float(row[f"df_dy_{method}"])) == gradient


def test_digits_are_written_for_every_row(cli):
    ran = cli("x/3", "--points", "-", "--digits", "20", "-q", stdin="1\n")
    assert ran.out == "0." + "3" * 20 + "\n"


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("def f(x): return x", ("-m", "central,forward"), "takes one method"),
        ("def f(x): return x", ("--step", "0.1,0.2"), "takes one step"),
        ("def f(x): raise KeyError('first' if x < 1.5 else 'later')", (), "first"),
        ("def f(x): return [x] if x < 5 else [x, x]", (), "more values in some rows"),
    ],
)
def test_refuses_code_that_cannot_fill_a_table(cli, tmp_path, source, options, words):
    (tmp_path / "m.py").write_text(source, "utf-8")
    ran = cli("--python", "m.py:f", "--points", "-", *options, stdin="1\n100\n")
    assert (ran.code, words in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("table", "out", "said"),
    [
        ("x (m),u (%)\n-50,2\n", "-150.0\t3.0\n", ""),
        ("x (%),u (%)\n50,2\n", "150.0\t6.0\n", ""),
        ("x,u (m)\n50,2\n", "150.0\t6.0\n", ""),
        ("x (m),u (mm)\n50,2\n", "150.0\t6.0\n", "differ in their units"),
    ],
)
def test_a_column_of_uncertainties_may_be_in_percent(cli, table, out, said):
    ran = cli("3*x", "--points", "-", "--uncertainty", "x=u", "-q", stdin=table)
    assert ran.out == out
    assert said in ran.err if said else not ran.err


def test_uncertainties_take_the_default_method(cli):
    ran = cli("x", "--range", "0:1", "--uncertainty", "x=1", "--digits", "20")
    assert (ran.code, "come from the default method" in ran.err) == (2, True)
