"""Ticks, and charts in the terminal."""

import io
import re
from math import inf, nan

import pytest
from pytest import approx

from derivx.numeric.methods import EXACT, METHODS
from derivx_cli.pictures.chart import Chart, Series
from derivx_cli.pictures.plot_text import colouring, drawn, visible_part
from derivx_cli.pictures.ticks import decades, round_numbers


def picture(*series, width=24, encoding="ascii", **changes):
    """At this width a cell is 1 by 1, and the lower left one has its centre at (-3, -6)."""
    chart = Chart("Title", "time", "f", (-3, 15), (-6, 12), series)._replace(**changes)
    return drawn(chart, width, encoding).split("\n")


def cells(lines):
    """The filled cells of `picture`, by the x and y of their centres."""
    return {
        (column - 3, 12 - row): cell
        for row, line in enumerate(lines[1:20])
        for column, cell in enumerate(line[4:])
        if cell != " "
    }


@pytest.mark.parametrize(
    ("ends", "most", "labels"),
    [
        ((-3.5, 2.5), 7, "-3 -2 -1 0 1 2"),
        ((-3, 4), 7, "-3 -2 -1 0 1 2 3 4"),
        ((-3, 4.1), 7, "-2 0 2 4"),
        ((0.31, 0.52), 5, "0.35 0.4 0.45 0.5"),
        ((-130, 170), 5, "-100 0 100"),
        ((-1300, 1700), 5, "-1000 0 1000"),
        ((-12345.65, -12345.35), 4, "-12345.6 -12345.5 -12345.4"),
        ((9997.5, 10001.5), 3, "9998 10000"),
        ((0.5e7, 3.5e7), 3, "1e+07 2e+07 3e+07"),
        ((120.5e3, 123.5e3), 3, "1.21e+05 1.22e+05 1.23e+05"),
        ((1200.5e2, 1203.5e2), 3, "1.201e+05 1.202e+05 1.203e+05"),
    ],
)
def test_ticks_are_round_numbers_with_the_digits_that_tell_them_apart(ends, most, labels):
    ticks = round_numbers(ends, most)
    assert list(ticks.values()) == labels.split()
    assert list(ticks) == approx([float(label) for label in labels.split()])


@pytest.mark.parametrize(
    ("ends", "most", "zero", "powers"),
    [
        ((3, -2), 6, None, [3, 2, 1, 0, -1, -2]),
        ((-3, 3), 6, None, [3, 1, -1, -3]),
        ((-3, -16), 5, None, [-3, -6, -9, -12, -15]),
        ((-7, -3), 10, -7, [-3, -4, -5]),
        ((-18, -3), 4, -18, [-3, -7, -11]),
        ((-19, -3), 4, -19, [-3, -8, -13]),
        ((-17, -3), 3, -17, [-3, -8, -13]),
        ((-12, -3), 4, -12, [-3, -6, -9]),
    ],
)
def test_decades_count_down_from_the_top_and_keep_clear_of_zero(ends, most, zero, powers):
    expected = {power: f"1e{power}" for power in powers} | ({zero: "0"} if zero else {})
    assert decades(ends, most, zero) == expected


@pytest.mark.parametrize(
    ("start", "end", "part"),
    [
        ((3, 5), (7, 11), (3, 5, 7, 11)),
        ((3, -6), (7, 10), (4.5, 0, 7, 10)),
        ((7, 10), (3, -6), (7, 10, 4.5, 0)),
        ((3, 25), (11, -7), (4.5025, 18.99, 9.25, 0)),
        ((3, -5), (7, 0), (7, 0, 7, 0)),
        ((3, 18.995), (7, 18.995), (3, 18.99, 7, 18.99)),
        ((3, -5), (7, -0.1), None),
        ((3, 19), (7, 30), None),
        ((3, 20), (7, 30), None),
        ((3, 5), (7, nan), None),
        ((3, -inf), (7, 5), None),
    ],
)
def test_a_segment_is_cut_where_it_leaves_the_rows(start, end, part):
    found = visible_part(start, end)
    assert (found and (*found[0], *found[1])) == approx(part)


def test_a_whole_picture():
    assert picture(
        Series("curve", [-3, 4, 5, 9, 15], [7, 7, nan, -4, -4]),
        Series("a guide", [13, 13], [9, 40], "guide"),
        Series("the point", [2], [7], "point"),
        Series("ahead", [-2, 6, 6], [-1, -1, 3], "marked", method="forward"),
        Series("both", [6, 8], [3, 3], "marked", method="central"),
        Series("a bound", [0, 9], [0, 9], "guide", method="central"),
        Series("a secant", [0, 9], [9, 0], "secant", method="central"),
    ) == [
        "Title: f",
        "   |                .",
        "   |                .",
        "10 +                .",
        "   |                +",
        "   |",
        "   |.....o..",
        "   |",
        " 5 +",
        "   |",
        "   |         *.c",
        "   |         .",
        "   |         .",
        " 0 +         .",
        "   | f.......f",
        "   |",
        "   |",
        "   |            .......",
        "-5 +",
        "   |",
        "   +---+---------+-----",
        "       0        10",
        "          time",
        "+ a guide   o the point",
        "f ahead   c both",
        "* several",
    ]


@pytest.mark.parametrize(("across", "bits"), [(-0.45, "6210"), (-0.05, "6210"), (0.05, "7543")])
@pytest.mark.parametrize(("up", "dot"), [(-0.45, 0), (-0.26, 0), (-0.24, 1), (0.1, 2), (0.49, 3)])
def test_a_line_sets_the_braille_dot_that_it_lies_in(across, bits, up, dot):
    """`bits` are Unicode's numbers for one column of dots, from the bottom."""
    for x, y in ((-3, -6), (8, 5)):
        line = Series("", [x + across] * 2, [y + up] * 2)
        expected = chr(0x2800 + 2 ** int(bits[dot]))
        assert cells(picture(line, encoding="UTF-8")) == {(x, y): expected}


def test_several_curves_are_numbered_now_and_then():
    x = [-3 + sample / 10 for sample in range(181)]
    lines = picture(Series("u", x, [7] * 181), Series("v", x, [-4] * 181, style=3), y_label="")
    marks = {cell: mark for cell, mark in cells(lines).items() if mark != "."}
    assert marks == {(x, y): mark for x in (-3, 3, 9, 15) for y, mark in ((7, "1"), (-4, "4"))}
    assert (lines[0], lines[-1]) == ("Title", "1 u   4 v")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def terminal(monkeypatch):
    for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: False)
    monkeypatch.setattr("rich.console.WINDOWS", False)
    return Terminal()


def each_method():
    names = [method.name for method in METHODS if method is not EXACT]
    series = [Series(n, [0, 9], [y, y], "marked", method=n) for y, n in enumerate(names)]
    return Chart("Title\x1b", "time", "f", (-3, 15), (-6, 12), series)


def test_each_method_has_one_colour_for_its_marks_its_line_and_its_name(terminal):
    chart = each_method()
    text = drawn(chart, 24, "ascii", colouring([chart], terminal))
    painted = {}
    for colour, piece in re.findall(r"\x1b\[38;5;(\d+)m(.*?)\x1b\[0m", text):
        painted[colour] = painted.get(colour, "") + piece
    assert len(painted) == len(chart.series)
    assert painted["25"] == "f........ff forward"  # xterm's #005faf, the nearest to #0072b2
    assert re.sub(r"\x1b\[[0-9;]+m", "", text) == drawn(chart, 24, "ascii")
    assert "\x1b" not in drawn(chart, 24, "ascii")


def test_there_is_no_colour_in_a_pipe_or_under_no_color(terminal, monkeypatch):
    chart = each_method()
    assert colouring([chart], io.StringIO())(chart.series[0]) is None
    monkeypatch.setenv("NO_COLOR", "1")
    assert colouring([chart], terminal)(chart.series[0]) is None


def test_only_points_within_the_rows_are_marked():
    heights = [-6.6, -6.5, 12.4, 12.5, nan]
    points = [Series("", [x], [y], "point") for x, y in enumerate(heights)]
    assert cells(picture(*points)) == {(1, -6): "o", (2, 12): "o"}


def test_a_chart_of_errors_has_powers_of_ten_and_a_row_for_zero():
    lines = picture(x_ends=(-3, -9), y_ends=(-15, 3), in_decades=True, zero=-15, width=33)
    labels = {3 - row: line[:-2].strip() for row, line in enumerate(lines[1:20]) if "+" in line}
    assert labels == {power: f"1e{power}" for power in range(3, -12, -2)} | {-15: "0"}
    assert lines[20:22] == [
        "      ++---------------+--------",
        "     1e-3            1e-7",
    ]


def test_labels_stay_within_the_width_and_do_not_touch():
    lines = picture(x_ends=(100000.001, 100000.003))
    assert lines[20:22] == ["   +---------+---------", "        100000.002"]
    lines = picture(x_ends=(-3000, -1000))
    assert lines[20:22] == ["   ++--------+--------+", "  -3000    -2000  -1000"]


@pytest.mark.parametrize(("width", "axis"), [(200, 109), (60, 59), (15, 14), (14, 14)])
def test_a_picture_fills_the_terminal_within_limits(width, axis):
    lines = picture(width=width, title="T" * 300)
    assert (len(lines[0]), len(lines[20])) == (width, axis)


@pytest.mark.parametrize(("top", "labels"), [(4, "4 3 2 1 0 -1 -2 -3"), (5, "4 2 0 -2")])
def test_the_height_is_cut_in_seven_parts_at_most(top, labels):
    rows = picture(y_ends=(-3, top))[1:20]
    assert [row.split()[0] for row in rows if row.endswith("+")] == labels.split()
