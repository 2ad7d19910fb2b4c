"""What is drawn in a picture file, read from matplotlib's artists; and where pictures go."""

import io
import struct
import sys

import pytest
from pytest import approx

from derivx.numeric.methods import EXACT, METHODS
from derivx_cli.pictures import plot_file
from derivx_cli.pictures.chart import Chart, Series
from derivx_cli.pictures.plot_file import _look
from derivx_cli.pictures.request import Pictures

BLUE, RED, GREEN, PINK = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
BLACK, GREY = "#000000", "#999999"


def chart(*series, **changes):
    return Chart("Title", "time", "f", (-3, 15), (-6, 12), series)._replace(**changes)


def axes_of(*series, **changes):
    (axes,) = plot_file.figure_of([chart(*series, **changes)], "").axes
    return axes


def line(kind="line", style=0, method="", name="name"):
    return Series(name, [3, 5], [-4, 7], kind, style, method)


def looks(axes):
    return [(each.get_color(), each.get_linestyle(), each.get_marker()) for each in axes.lines]


def test_a_chart_has_its_ends_its_words_and_its_points():
    axes = axes_of(line(), x_label="$a$", y_label="b\x1b")
    assert (axes.get_xlim(), axes.get_ylim()) == ((-3, 15), (-6, 12))
    words = axes.get_title(), axes.get_xlabel(), axes.get_ylabel()
    assert words == ("Title", r"\$a\$", "b\ufffd")
    assert axes.lines[0].get_xydata().tolist() == [[3, -4], [5, 7]]
    assert looks(axes) == [(BLUE, "-", "None")]
    assert axes.get_legend() is None


def test_curves_differ_in_colour_and_in_dashes():
    axes = axes_of(*(line(style=style) for style in range(4)))
    expected = [(BLUE, "-"), (RED, "--"), (GREEN, ":"), (PINK, "-.")]
    assert [look[:2] for look in looks(axes)[:4]] == expected


def test_beside_methods_a_curve_is_grey_and_its_tangent_black():
    axes = axes_of(
        line(),
        line("guide", 1),
        line("point"),
        line("marked", method="central"),
        line("guide", method="central"),
    )
    assert looks(axes) == [
        (GREY, "-", "None"),
        (BLACK, "--", "None"),
        (BLACK, "None", "o"),
        (RED, "-", "s"),
        (RED, "--", "None"),
    ]
    assert all(each.get_clip_on() for each in axes.lines)


def test_no_curve_has_the_colour_of_a_method_in_another_panel():
    figure = plot_file.figure_of([chart(line()), chart(line("marked", method="forward"))], "")
    assert [axes.lines[0].get_color() for axes in figure.axes] == [GREY, BLUE]


def test_the_tangent_lies_on_top_and_a_line_is_wider_than_one_that_covers_it():
    curve, tangent, *secant = axes_of(line(), line("guide", 1), line("secant", 0, "forward")).lines
    assert tangent.get_zorder() > max(each.get_zorder() for each in (curve, *secant))
    assert curve.get_linewidth() > 2 * tangent.get_linewidth()
    below, above = axes_of(line("marked", method="forward"), line("marked", method="dual")).lines
    assert below.get_linewidth() > above.get_linewidth() + 1


def test_each_method_has_a_colour_and_a_mark_of_its_own():
    names = [method.name for method in METHODS if method is not EXACT]
    colours, _, marks = zip(
        *looks(axes_of(*(line("marked", method=n) for n in names))), strict=True
    )
    assert len(set(colours)) == len(set(marks)) == len(names)


def test_secants_go_on_past_their_points_and_darken_as_they_close_in():
    axes = axes_of(line(), *(line("secant", style, "forward") for style in range(4)))
    curve, segments, extensions = axes.lines[0], axes.lines[1::2], axes.lines[2::2]
    for lines in (segments, extensions):
        assert [each.get_alpha() for each in lines] == approx([0.3, 0.52, 0.74, 0.96])
        assert all(each.get_linewidth() < curve.get_linewidth() for each in lines)
        assert {each.get_color() for each in lines} == {BLUE}
    assert (extensions[0].get_xy1(), extensions[0].get_xy2()) == ((3, -4), (5, 7))


def test_a_chart_of_errors_has_powers_of_ten_and_whole_marks_on_its_edges():
    errors = line("marked", method="forward")
    axes = axes_of(errors, x_ends=(-3, -13), y_ends=(-6, 3), in_decades=True, zero=-6)

    def ticks(labels, index):
        return {label.get_position()[index]: label.get_text() for label in labels}

    assert ticks(axes.get_xticklabels(), 0) == {n: f"$10^{{{n}}}$" for n in range(-13, -2, 2)}
    powers = {n: f"$10^{{{n}}}$" for n in range(-4, 4)}
    assert ticks(axes.get_yticklabels(), 1) == powers | {-6: "0"}
    assert not axes.lines[0].get_clip_on()


def test_the_legend_names_every_series_and_is_centred_below_the_chart():
    axes = axes_of(line(name="_u"), line(name="v"))
    axes.figure.draw_without_rendering()
    legend = axes.get_legend()
    assert [text.get_text().strip() for text in legend.get_texts()] == ["_u", "v"]
    box = legend.get_window_extent()
    assert 0 < axes.xaxis.get_tightbbox().y0 - box.y1 < axes.bbox.height / 5
    assert box.x0 + box.x1 == approx(axes.bbox.x0 + axes.bbox.x1)
    first, second = (text.get_window_extent() for text in legend.get_texts())
    assert first.x1 < second.x0


@pytest.mark.parametrize(("count", "inches", "points"), [(1, 7, 11), (2, 13.5, 15), (3, 20, 15)])
def test_charts_stand_side_by_side_under_a_heading_that_fits(count, inches, points):
    figure = plot_file.figure_of([chart(title=str(n)) for n in range(count)], "heading")
    places = {axes.get_title(): axes.get_subplotspec().get_geometry() for axes in figure.axes}
    assert places == {str(n): (1, count, n, n) for n in range(count)}
    assert figure.get_figwidth() == inches
    assert [(t.get_text(), t.get_fontsize()) for t in figure.texts] == [("heading", points)]


def test_the_ending_of_a_file_gives_its_kind_in_any_case(tmp_path):
    plot_file.save([chart()], "", tmp_path / "a.PNG")
    image = (tmp_path / "a.PNG").read_bytes()
    assert image.startswith(b"\x89PNG")
    assert struct.unpack(">II", image[16:24]) == (770, 660)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.jpg", "a.jpg names no kind of picture"),
        ("none/a.png", "there is no folder none"),
        ("folder.svg", "folder.svg cannot be written"),
    ],
)
def test_a_file_that_cannot_be_made_says_why(cli, tmp_path, name, words):
    (tmp_path / "folder.svg").mkdir()
    ran = cli("abs(x)", "--at", "0", "-q", "--plot-file", name)
    assert ran.code == 2
    assert words in ran.err


ERRORS, TAYLOR = "Error against step", "The function and its Taylor polynomial"
RANGE = ["The function", "Its derivative"]


@pytest.mark.parametrize(
    ("arguments", "in_terminal", "in_file"),
    [
        ("x^3 --at 5", [ERRORS], [ERRORS, "The function and its tangent"]),
        ("x^3 --at 5 --taylor 1", [TAYLOR], [TAYLOR]),
        ("x^3 --range 3:7:2", RANGE, RANGE),
    ],
)
def test_a_terminal_gets_the_main_chart_and_a_file_all(
    cli, monkeypatch, arguments, in_terminal, in_file
):
    saved = []
    monkeypatch.setattr(plot_file, "save", lambda charts, *_: saved.extend(charts))
    ran = cli(*arguments.split(), "-q", "--plot", "--plot-file", "a.svg")
    assert [text.split(":")[0] for text in ran.err.strip().split("\n\n")] == in_terminal
    assert [each.title for each in saved] == in_file
    assert ran.out == cli(*arguments.split(), "-q").out


def test_a_picture_for_a_person_goes_to_standard_output(cli):
    ran = cli("x^3", "--range", "3:7", "--plot")
    assert ran.out.startswith("The function: f\n")
    assert ran.err == ""


def test_the_answer_is_written_even_if_there_is_nothing_to_draw(cli):
    ran = cli("3x", "--at", "5e307", "-m", "exact", "-q", "--plot")
    assert (ran.code, ran.out) == (2, "3\n")
    assert "nothing to draw" in ran.err


@pytest.mark.parametrize(
    "arguments",
    ["--range 1e304:1e307:3", "--at 1e306 --taylor 1", "--range -1e308:1e308:2 -m dual"],
)
def test_points_beyond_the_largest_axis_are_left_out(cli, arguments):
    ran = cli("atan(x)", *arguments.split(), "--plot")
    assert "The function" in ran.out


@pytest.mark.parametrize(("beside_data", "written"), [(True, b"\xc2\xb1"), (False, b"\xb1")])
def test_data_is_in_utf_8_and_a_page_in_the_terminals_encoding(monkeypatch, beside_data, written):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="latin-1")
    monkeypatch.setattr(sys, "stdout", stream)
    Pictures(in_terminal=False, file=None).of_study(None, "±", beside_data)
    assert stream.buffer.getvalue() == written


def test_a_methods_own_values_are_not_drawn_like_its_prediction():
    line, guide = (Series("", [0, 1], [0, 1], kind, 0, "central") for kind in ("line", "guide"))
    chart = Chart("", "x", "y", (0, 1), (0, 1), [line, guide])
    assert _look(line, chart, True)["linestyle"] == "-" != _look(guide, chart, True)["linestyle"]
