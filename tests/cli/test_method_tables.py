"""The tables of the floating-point methods, from results that are made by hand."""

import math
from types import SimpleNamespace

import pytest

from derivx.graph.layout import Layout
from derivx.numeric.lines import Line, Trend
from derivx.numeric.methods import EXACT, METHODS
from derivx.problem.options import Options
from derivx.study.answer import PointAnswer
from derivx.study.record import Sweep
from derivx_cli.formats.shared import methods

NAMED = {method.name: method for method in METHODS}
PROVEN = PointAnswer(proven=[SimpleNamespace(short="27")])
GRADIENT = Layout(("f",), ("x", "y", "z"), 1)
WIDE = Line(NAMED["forward"], [31.75], [0.5], 3, error=4.8, right_digits=0)
FINE = Line(NAMED["forward"], [27.9], [0.03], 3, error=0.9, right_digits=2)
TREND = Trend([WIDE, FINE], FINE, 1.034, 5.81e-8, 3.14e-6)
SWEEP = Sweep([0.5, 0.03], {"forward": TREND})


def study(*lines, options=None, **parts):
    usual = {
        "shown_lines": lines,
        "methods": [line.method for line in lines],
        "asked": (),
        "layout": Layout(("f",), ("x",), 1),
        "at_point": PROVEN,
        "sweep": Sweep(),
        "status": "kink",
    }
    return SimpleNamespace(options=Options.read(options or {}), **usual | parts)


def texts(tables):
    def text(cell):
        return cell.text + (f"|{cell.wrong}" if cell.wrong else "") + ("*" if cell.is_best else "")

    (table,) = tables
    return [table.title, ", ".join(table.header), *(", ".join(map(text, r)) for r in table.rows)]


@pytest.mark.parametrize(
    ("value", "right_digits", "text"),
    [
        (-0.003045, 0, "|-0.003045"),
        (-0.003045, 1, "-0.003|045"),
        (-0.003045, 3, "-0.00304|5"),
        (-0.003045, 4, "-0.003045"),
        (-0.003045, 9, "-0.003045"),
        (-0.003045, None, "-0.003045"),
        (30.45, 2, "30.|45"),
        (3.45e-30, 2, "3.4|5e-30"),
        (3.45e-30, 3, "3.45e-30"),
        (-0.0, 0, "|0.0"),
    ],
)
def test_a_number_is_split_at_its_first_wrong_digit(value, right_digits, text):
    line = FINE._replace(derivative=[value], right_digits=right_digits)
    assert texts(methods.methods(study(line)))[2].split(", ")[1] == text


@pytest.mark.parametrize(
    ("steps", "text"),
    [
        (None, "-"),
        ([-0.03], "-3.0e-02"),
        ([-0.03, 0.0301], "3.0e-02"),
        ([0.5, -7, 0.03], "3.0e-02 to 7.0e+00"),
    ],
)
def test_several_steps_are_shown_as_the_range_of_their_sizes(steps, text):
    assert texts(methods.methods(study(FINE._replace(step=steps))))[2].split(", ")[2] == text


def test_each_method_has_a_row_and_the_exact_one_is_last():
    estimated = Line(NAMED["richardson"], [27.0], None, 30, error=0.0, estimate=4.56e-13)
    failed = Line(NAMED["dual"], [math.nan], None, 1, error=math.nan)
    found = study(FINE, estimated, failed, sweep=SWEEP)
    found.methods.append(EXACT)
    assert texts(methods.methods(found)) == [
        "Methods, each at its own step",
        "method, derivative, step, error, estimate, order, calls",
        "forward, 27.|9, 3.0e-02, 9.0e-01, -, 1.03, 3",
        "richardson, 27.0, -, 0, 4.6e-13, -, 30",
        "dual, nan, -, -, -, -, 1",
        "exact, 27, -, 0, -, -, 1",
    ]


@pytest.mark.parametrize(
    ("parts", "header"),
    [
        ({"layout": GRADIENT}, "method, step, worst error, calls"),
        ({"at_point": PointAnswer()}, "method, derivative, step, calls"),
    ],
)
def test_columns_with_nothing_to_say_are_left_out(parts, header):
    assert texts(methods.methods(study(FINE, **parts)))[1] == header


@pytest.mark.parametrize(
    ("line", "parts", "title"),
    [
        (FINE, {"options": {"step": "0.03"}}, "Methods"),
        (FINE, {"options": {"step": "0.5,0.03"}}, "Methods, each at the best step given"),
        (FINE._replace(step=None), {"options": {"step": "0.03"}}, "Methods, each at its own step"),
        (
            FINE,
            {"options": {"step": "0.03", "precision": "single"}},
            "Methods, in single precision",
        ),
        (
            FINE,
            {"at_point": PointAnswer(is_found=False)},
            "Methods: what floating point would claim, although the status is kink",
        ),
    ],
)
def test_the_title_says_where_the_steps_come_from(line, parts, title):
    assert texts(methods.methods(study(line, **parts)))[0] == title


def test_the_sweep_of_one_method_shows_how_its_error_falls():
    (table,) = methods.sweep(study(FINE, sweep=SWEEP))
    assert texts([table]) == [
        "Sweep over the step h",
        "h, forward, error, ratio",
        "5e-01, |31.75, 4.8e+00, -",
        "3e-02, 27.|9*, 9.0e-01, 5.333",
    ]
    assert table.legend == (
        "Wrong digits are {wrong}. * marks each method's best step. The ratio is the error above"
        " over this one. The predicted best h is 5.8e-08, with an error below 3.1e-06."
    )


@pytest.mark.parametrize(("step", "text"), [(0.034, "0.034"), (1 / 27, "0.037037")])
def test_the_sweep_of_a_gradient_shows_the_worst_errors(step, text):
    sweep = Sweep([0.5, step], {"forward": TREND, "central": Trend([FINE, WIDE])})
    (table,) = methods.sweep(study(FINE, sweep=sweep, layout=GRADIENT))
    assert texts([table]) == [
        "Sweep over the step h: the worst error",
        "h, forward, central",
        "0.5, 4.8e+00, 9.0e-01",
        f"{text}, 9.0e-01*, 4.8e+00",
    ]
    assert table.legend == "* marks each method's best step."


def test_a_sweep_without_a_proof_has_no_errors():
    sweep = Sweep([0.5, 0.03], {"forward": Trend([WIDE, FINE])})
    (table,) = methods.sweep(study(FINE, sweep=sweep, at_point=PointAnswer(is_found=False)))
    assert (table.title[:11], table.header, table.legend) == ("Sweep: what", ["h", "forward"], "")


def test_there_is_no_sweep_where_it_would_say_nothing():
    for found in [
        study(FINE),
        study(sweep=SWEEP),
        study(FINE, sweep=Sweep([0.03], {"forward": Trend([FINE])})),
        study(FINE, sweep=SWEEP, layout=GRADIENT, at_point=PointAnswer()),
    ]:
        assert not [*methods.sweep(found)]


@pytest.mark.parametrize(
    ("count", "asked", "is_shown"),
    [(1, [EXACT], False), (3, (), False), (3, [EXACT], True), (41, [EXACT], True)],
)
def test_each_entry_is_listed_only_if_methods_are_asked_for(count, asked, is_shown):
    layout = Layout(("f",), tuple(f"x{index}" for index in range(count)), 1)
    line = FINE._replace(derivative=[index - 0.5 for index in range(count)])
    tables = [*methods.each_entry(study(line, layout=layout, asked=asked))]
    assert bool(tables) == is_shown
    if is_shown:
        assert texts(tables)[:4] == ["Each entry", "entry, forward", "df/dx0, -0.5", "df/dx1, 0.5"]
