"""A traced function in every mode and format."""

import csv
import io
import json
import math
import shlex

import mpmath as mp
import pytest

from crossed import MODES, OUTPUTS
from derivx import InputError, differentiate

CODE = """
import math
import numpy as np

calls = open("calls", "a", buffering=1)

def smooth(x): return math.sin(x)*math.exp(-x/2)
def branching(x): return x*x if x < 1 else 3*x - 2
def escaping(x): return float(x)**2
def both(x, y): return [x*y, math.log(x) + y**2]
def norm(w): return np.sum(w**2)
def half(x): return math.log(x) if x < 2 else float(x)

def counted(x):
    calls.write(".\\n")
    return math.exp(x) if x < 1 else x**3

def sinc(x):
    try:
        return math.sin(x)/x
    except ZeroDivisionError:
        return 1.0

def up(x): return math.ceil(x)*x
def toward_0(x): return int(x)*x
def nearest(x): return round(x)*x
def listed(x): return {1: 10.0}.get(x, x*x)
def tested(x): return np.log(np.exp(x)) if np.isfinite(np.exp(x)) else 2*x

def whole(x): return 2*x if x.is_integer() else x
def dropping(x): return max(x, 5*np.log(x))

def shares(x):
    from scipy.special import softmax
    return softmax([-1000*x, -1500.0])[0]

def raising(x):
    try:
        with np.errstate(all="raise"):
            return np.log(x)
    except FloatingPointError:
        return 3*x

def guarded(x):
    try:
        math.sqrt(x), math.exp(x)
    except (ValueError, OverflowError):
        return -x
    return x*x

def hanging(x):
    while type(x) is not float and not isinstance(x, complex):
        pass
    return 2*x
"""


@pytest.fixture
def python(cli, tmp_path):
    (tmp_path / "m.py").write_text(CODE, "utf-8")
    return lambda line, **more: cli("--python", *shlex.split(f"m.py:{line}"), **more)


def rows_of(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


ALONE = [mode for mode, line in MODES.items() if line.split()[0] == "{f}"]


@pytest.mark.parametrize("function", ["smooth", "branching", "escaping"])
@pytest.mark.parametrize("mode", ALONE)
def test_every_mode_answers_or_refuses_by_name(python, mode, function):
    values = {"at": 0.5, "size": 0.25, "method": "dual", "language": "c"}
    output = OUTPUTS[(ALONE.index(mode) + len(function)) % len(OUTPUTS)]
    line = MODES[mode].format(f=function, **values)
    ran = python(f"{line} {'' if 'code' in mode else output}", stdin="x\n0.5\n2\n")
    assert ran.code in (0, 2)
    assert ran.code == 0 or ran.err.startswith("error: ") or "\nerror: " in ran.err
    refused = ("plot of a range", "table by a method", "named centre")
    is_refused = mode in refused or "--samples" in line or "junit" in output
    if function == "smooth" and not is_refused:
        assert ran.code == 0, ran.err


@pytest.mark.parametrize(
    "options",
    [
        "",
        "-n 2",
        "--at pi/4 -n 7 -d 40",
        "--at 1 -m dual",
        "--at 0 --taylor 4",
        "--at 1+/-0.1",
        "--uncertainty x=0.1",
        "--range 0:1:7",
        "--range 0:1:3 -d 30",
        "--range 0:1:3 --uncertainty x=1%",
    ],
)
def test_it_gets_what_its_formula_gets(cli, python, options):
    of_formula = cli("sin(x)*exp(-x/2)", *options.split(), "-q")
    assert (of_formula.code, python(f"smooth {options} -q")) == (0, of_formula)


def test_the_classic_case_is_exact_beside_the_differences():
    result = differentiate(lambda x: 1.0 / (x**5), at=0.01)
    assert (result.traced, result.derivative, result.symbolic) == (True, -5e12, "-5/x**6")
    names = ["forward", "central", "richardson", "complex-step", "dual", "exact"]
    assert [line.method for line in result.methods] == names
    assert result.methods[0].error == pytest.approx(abs(result.methods[0].derivative + 5e12))


def test_differences_call_the_code_and_not_its_trace():
    result = differentiate(lambda x: x if x < 1 else 1, at=0.99, step=0.1)
    assert result.methods[0].derivative == pytest.approx(0.1)
    assert (result.derivative, result.symbolic) == (1, None)


def test_the_page_says_what_is_proven(python):
    page = " ".join(python("branching --at 3").out.split())
    assert "the derivative of the operations that ran, as exact arithmetic" in page
    assert "symbolic" not in page
    assert "not traced, since float()" in python("escaping --at 3").out


@pytest.mark.parametrize("options", ["--no-trace", "-m central", "-m richardson"])
def test_plain_numbers_only(python, options):
    fields = json.loads(python(f"smooth --at 1 {options} -f json").out)
    assert (fields["traced"], fields["decimal"], fields["notes"]) == (False, None, [])


def test_no_trace_is_idle_for_a_formula(cli):
    assert "--no-trace has no effect" in cli("x", "--at", "1", "--no-trace").err
    assert differentiate("x", at=1).traced is False


def test_mixed_partials_of_several_outputs(python):
    assert python("both --at x=2,y=3 --partial x,y --partial x,x -q").out == "1\t0\n0\t-0.25\n"


def test_emitted_code_runs(python):
    names = {}
    exec(python("both --code python").out, names)
    assert names["f"](2, 3)[1].tolist() == [[3, 2], [0.5, 6]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("branching", "since it branches (m.py, line 8)"),
        ("branching --at 3 --code c", "since it branches (m.py, line 8)"),
        ("norm", "it takes a vector as w"),
        ("escaping", "needs a point"),
        ("escaping --at 1 -d 20", "--digits needs a trace"),
        ("escaping --range 0:1:3 -m dual", "the method dual needs a trace"),
        ("smooth --at 1 -m dual --no-trace", "traced"),
    ],
)
def test_refusals(python, line, words):
    ran = python(line)
    assert (ran.code, ran.out) == (2, "")
    assert words in " ".join(ran.err.split())


def test_a_branch_within_the_uncertainty_is_warned_of(python):
    assert "another branch" in python("branching --at 0.9+/-0.1").err
    assert not python("branching --at 3+/-0.1").err
    assert "in 1 row" in python("branching --range 1.1:3:2 --uncertainty x=0.1").err


def test_code_that_hangs_only_in_a_trace_gets_its_estimate(python):
    ran = python("hanging --at 1 --timeout 1 -q")
    assert (ran.code, float(ran.out)) == (0, pytest.approx(2))
    assert "timed out" in ran.err


def test_code_that_fails_at_the_point_is_bad_input():
    with pytest.raises(InputError, match="ZeroDivisionError"):
        differentiate(lambda x: 1 / x, at=0)


def test_rows_that_take_the_same_branches_share_a_trace(python, tmp_path):
    ran = python("counted --range 0:2:2001")
    rows = rows_of(ran)
    assert list(rows[0]) == ["x", "f", "df_dx", "estimate", "status"]
    assert (ran.code, rows.pop(1000)["status"]) == (3, "jump")
    for row in rows:
        x = mp.mpf(row["x"])
        slope = float(mp.exp(x) if x < 1 else 3 * x * x)
        assert abs(float(row["df_dx"]) - slope) <= float(row["estimate"]) <= 2e-12 * slope
    assert len((tmp_path / "calls").read_text().split()) < 25


def test_a_row_where_the_code_catches_an_error_gets_its_own_trace(python):
    rows = rows_of(python("sinc --range -1:1:3 -n 2"))
    assert (rows[1]["status"], float(rows[1]["d2f_dx2"])) == ("ok", pytest.approx(-1 / 3, 1e-12))


@pytest.mark.parametrize(
    ("function", "slopes"),
    [
        ("up", {0: None, 0.5: 1, 2.5: 3, -0.5: 0, -7.5: -7, 2: None}),
        ("toward_0", {-1: None, 2.5: 2, -100.5: -100, 0: 0, 1: None, 0.5: 0, 7.5: 7}),
        ("nearest", {0.5: None, 0.25: 0, 3.25: 3, -3.25: -3}),
        ("listed", {3: 6, 1: None, 2: 4}),
        ("whole", {1.5: 1, 2: None, 3: None, 3.5: 1}),
        ("raising", {2: 0.5, -1: 3}),
        ("tested", {700: 1, 720: 2}),
        ("guarded", {1: 2, -2: -1, 3: 6, 800: -1}),
    ],
)
def test_a_trace_serves_no_row_where_the_code_goes_another_way(python, function, slopes):
    rows = rows_of(python(f"{function} --points -", stdin="".join(f"{x}\n" for x in slopes)))
    found = [float(row["df_dx"]) if row["status"] == "ok" else None for row in rows]
    assert found == pytest.approx(list(slopes.values()), abs=1e-9)
    assert "no one formula" in python(function).err


@pytest.mark.parametrize(
    ("function", "rows", "slopes"),
    [("dropping", "2\n-1\n", [2.5, 1]), ("shares", "0\n1.5\n", [0, -250])],
)
def test_a_trace_without_a_branch_holds_far_from_its_row(python, function, rows, slopes):
    found = python(f"{function} --points - -q", stdin=rows).out.split()
    assert [*map(float, found)] == pytest.approx(slopes)


def test_rows_without_a_trace_get_estimates(python):
    ran = python("half --points -", stdin="x\n3\n1\nq\n-1\n0.5\n")
    rows = rows_of(ran)
    assert [row["status"] for row in rows] == ["ok", "ok", "bad-input", "undecided", "ok"]
    slopes = [float(row["df_dx"] or math.nan) for row in rows]
    assert slopes == pytest.approx([1, 1, math.nan, math.nan, 2], nan_ok=True)
    assert "some rows are not traced" in ran.err


def test_digits_in_rows_of_different_branches(python):
    ran = python("counted --points - -d 25 -q", stdin="x\n2\n0.5\n3\n0.25\n")
    with mp.workdps(40):
        expected = [12, mp.exp(0.5), 27, mp.exp(0.25)]
        gaps = [abs(mp.mpf(a) - b) for a, b in zip(ran.out.split(), expected, strict=True)]
    assert max(gaps) < 1e-24


@pytest.mark.parametrize(("body", "branches"), [("x * x", False), ("x if x > 0 else -x", True)])
def test_the_page_says_if_a_proof_holds_only_on_some_branches(cli, tmp_path, body, branches):
    name = f"only_{branches}.py"
    (tmp_path / name).write_text(f"def f(x):\n    return {body}\n")
    assert ("on the branches" in cli("--python", f"{name}:f", "--at", "1").out) == branches
