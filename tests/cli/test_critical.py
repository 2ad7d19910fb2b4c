"""--critical in every format, and from Python."""

import math
import shlex

import pytest

import derivx
from derivx.functions.sources import source_of
from derivx.problem.binder import Binder
from derivx.problem.options import Options
from derivx.study.critical import CriticalStudy
from derivx_cli.pictures.critical import marked_curve


def test_the_page_ends_with_what_is_proven(cli):
    ran = cli("x^3 - 6x", "--critical")
    assert (ran.code, ran.err) == (0, "")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert lines[2] == "range the whole line"
    assert lines[7:] == [
        "-1.41421356237309505 5.6568542494923802 maximum",
        "= -sqrt(2) = 4*sqrt(2)",
        "1.41421356237309505 -5.6568542494923802 minimum",
        "= sqrt(2) = -4*sqrt(2)",
        "",
        "rises on (-inf, -sqrt(2)), (sqrt(2), inf)",
        "falls on (-sqrt(2), sqrt(2))",
        "largest none: unbounded as x nears inf",
        "smallest none: unbounded as x nears -inf",
        "|f'| unbounded",
        "proven f' is 0 or missing at 2 points, and nowhere else",
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("exp(x)", "only -10:10 is searched"),
        ("x^(2/3)", "write cbrt(x)**2"),
        ("sin(x)/x --range -1:1", "none: it only approaches 1, as x nears 0"),
        ("floor(x) --range 0:1.5", "at most 0 between the breaks, and not across them"),
        ("floor(x) --range 0:1.5", "smallest 0, on [0, 1)"),
        ("x^2+exp(-1e4)*x --range -1:1", "at -1 or at 1; these tie to at least 70 more digits"),
        ("x*abs(x) -n 2", "0 0 corner in f', inflection concave up on (0, 10)"),
        ("ln(x) --range -2:-1", "proven f has no values in the range"),
        ("a*t*exp(-t) --at a=2 -f markdown", "| t | f | kind |"),
        ("x-2sin(x) --range 0:2 -f latex", r"$= \frac{\pi}{3}$"),
        ("x^3-2x -f latex", r"(-\infty ,\ \allowbreak -\frac{\sqrt{6}}{3})"),
        ("1/x -f latex", r"(0,\ \allowbreak \infty )"),
        ("diff(x^3-3x,x)", "range the whole line"),
        ("3sin(x)+4cos(x) --range 0:2pi", "smallest -5, at pi + asin(3/5)"),
        ("sin(x)+cos(2x) --range 0:pi", "largest 1.125, at asin(1/4), at pi - asin(1/4)"),
        ("sin(x)^2*cos(x) --range 0:2", "= asin(sqrt(6)/3) = 2*sqrt(3)/9"),
        ("x^2 --plot", "o critical points"),
    ],
)
def test_the_page_says(cli, line, words):
    ran = cli(*shlex.split(line), "--critical")
    assert ran.code == 0 and words in " ".join(ran.out.split())


def test_many_digits_fit_the_page(cli):
    ran = cli("x^3 - 6x", "--critical", "-d", "50")
    assert "1.4142135623730950488016887242096980785696718753769 = sqrt(2)" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 80


def test_quiet_output_keeps_its_remarks_off_the_list(cli):
    ran = cli("max(0, x)", "--critical", "-q")
    assert (ran.code, ran.out) == (0, "0\n")
    assert "-10:10" in ran.err and "f' is also 0 on (-10, 0)" in ran.err


def test_points_that_print_alike_are_warned_of(cli):
    ran = cli("(x - 1)^3/3 - 1e-60*x", "--critical", "-q")
    assert ran.out == "1\n1\n" and "more --digits" in ran.err


@pytest.mark.parametrize("output", ["", "-q", "-f csv", "-f json", "-f markdown"])
def test_an_undecided_stretch_is_named_and_fails(cli, output):
    ran = cli("sin(1/x)", "--critical", "--range", "0:10", *output.split())
    assert ran.code == 3 and "Undecided from 0 to 0.1" in ran.out + ran.err
    assert "0.6366197723675813" in ran.out and "nowhere else" not in ran.out  # 2/pi


def test_a_point_in_doubt_is_not_listed_as_critical(cli):
    """The function rises throughout, but its value at 10 is too large for any ball."""
    line = ["exp(exp(exp(x)))", "--critical"]
    ran = cli(*line, "-q")
    assert (ran.code, ran.out) == (3, "") and "Undecided at 10" in ran.err
    assert "undecided on  10\n" in cli(*line).out
    assert cli(*line, "-f", "json").json["critical"]["points"] == []


def test_a_range_from_python_needs_two_ends():
    with pytest.raises(derivx.InputError, match="3 is no range"):
        derivx.differentiate("x^2", critical=True, range=3)


def test_rows_have_one_point_each(cli):
    assert cli("abs(x) - 1/(x - 1)^2", "--critical", "-d", "3", "-f", "tsv").out.splitlines() == [
        "x\tf\tkind\talso\tx_closed_form\tf_closed_form",
        "0\t-1.00\tcorner\t\t0\t-1",
        "1.00\t\tpole\t\t1\t",
    ]


def test_json_is_what_python_gives(cli):
    result = derivx.differentiate("a*x^2 - x", {"a": 2}, critical=True, range=(0, math.inf))
    shown = cli("a*x^2 - x", "--at", "a=2", "--critical", "--range", "0:inf", "-f", "json").json
    assert shown == dict(result)
    assert shown["critical"]["end"] == {"double": None, "decimal": "inf", "closed_form": None}
    assert [(p.x.double, p.value.double) for p in result.critical.points] == [(0.25, -0.125)]


def test_a_picture_is_written(cli, tmp_path):
    assert cli("x^2/(x - 1)", "--critical", "--plot-file", "f.svg", "-q").out == "0\n1\n2\n"
    assert all(name in (tmp_path / "f.svg").read_text() for name in ("poles", "critical points"))


def test_traced_code_is_a_formula_unless_it_branches():
    found = derivx.differentiate(lambda x: x * math.exp(-x), critical=True).critical
    assert [(point.x.double, point.kind) for point in found.points] == [(1, "maximum")]
    with pytest.raises(derivx.InputError, match="branches"):
        derivx.differentiate(lambda x: x * x if x > 0 else x**3, critical=True)
    with pytest.raises(derivx.InputError, match="traced"):
        derivx.differentiate(lambda x: x * x, critical=True, trace=False)


def test_python_has_a_range_only_for_critical_points():
    with pytest.raises(derivx.InputError, match="critical=True"):
        derivx.differentiate("x^2", range="0:1")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x*y", "x, y have no value"),
        ("x --at 1", "--at gives constants"),
        ("x --at x=1", "every name a value"),
        ("a*x --at a=1 --wrt a", "varies x"),
        ("[x,x^2]", "one output"),
        ("x^2+y^2=1", "not an equation"),
        ("f(x)*x", "unknown function"),
        ("x -n 0", "needs a derivative"),
        ("x --range 0:1:5", "no interval"),
        ("x --range pi:2*asin(1)", "one point"),
        ("x --range 0:sqrt(-1)", "not a real number"),
    ],
)
def test_what_has_no_critical_points_is_refused(cli, line, cause):
    ran = cli(*shlex.split(line), "--critical")
    assert (ran.code, ran.out) == (2, "") and cause in ran.err


def test_a_closed_form_that_says_less_than_its_digits_is_left_out(cli):
    formula = "log(x)/log(2) + (x - 8)^2 - (x - 8)/(8*log(2))"  # f(8) is log(8)/log(2)
    row = cli(formula, "--critical", "--range", "7:9", "-f", "csv").out.splitlines()[1]
    assert row == "8.0000000000000000,3.0000000000000000,minimum,,8,"


def test_the_picture_marks_each_point_at_its_place():
    study = CriticalStudy(Binder(source_of("x^3 - 3*x"), Options.read({"critical": True})))
    marks = marked_curve(study, study.answer.found).series[-1]
    assert (marks.x[::2], marks.y[::2]) == ([-1, 1], [2, -2])
