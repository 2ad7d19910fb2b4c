"""What the pictures show. The formulas are simple enough to work every number out by hand."""

import math
from math import inf, log10, nan

import numpy as np
import pytest
from pytest import approx

from derivx.errors import InputError
from derivx.functions.sources import source_of
from derivx.problem.binder import Binder
from derivx.problem.options import Options
from derivx.study.study import Study
from derivx.tables.pipeline import Pipeline
from derivx_cli.pictures import charts, curve
from derivx_cli.pictures.chart import Chart, Series


def study(formula, **options):
    return Study(Binder(source_of(formula), Options.read(options)).at_a_point())


def over_range(formula, span, **options):
    options = Options.read({"range": span, **options})
    return charts.over_range(Pipeline(source_of(formula), options, quiet=False))


def curve_of(formula, ends, order=0):
    problem = Pipeline(source_of(formula), Options.read({"range": "0:1"}), quiet=False).problem
    return curve.curves(problem, "x", ends, order)[0]


def series(name, x, y, *rest, **named):
    return Series(name, approx(x), approx(y, nan_ok=True), *rest, **named)


def secants(formula, **options):
    return [s for s in charts.tangent(study(formula, **options)).series if s.kind == "secant"]


@pytest.mark.parametrize(
    ("ends", "drawable"),
    [
        ((7, -3), (7, -3)),
        ((nan, 5), (-1, 1)),
        ((-inf, 3e306), (-1e305, 1e305)),
        ((-3e13, -3e13), (-3e13 - 3, -3e13 + 3)),
        ((3e13 - 2, 3e13), (3e13 - 5, 3e13 + 3)),
        ((3e13 - 3, 3e13), (3e13 - 3, 3e13)),
        ((0, 0), (-1e-305, 1e-305)),
    ],
)
def test_the_ends_of_an_axis_are_finite_and_apart(ends, drawable):
    chart = Chart("", "", "", ends, ends, []).drawable()
    assert chart.x_ends == chart.y_ends == approx(drawable, rel=1e-15, abs=0)


def test_a_point_that_is_too_far_out_becomes_a_gap():
    line = Series("", [3, -2e305, 5, 7, -1e305], [-4, 6, inf, 2e305, 1e305])
    (drawable,) = Chart("", "", "", (0, 1), (0, 1), [line]).drawable().series
    assert drawable.x == approx([3, nan, nan, nan, -1e305], nan_ok=True)
    assert drawable.y == approx([-4, nan, nan, nan, 1e305], nan_ok=True)


def test_the_heading_has_the_formula_and_the_point_cut_to_fit():
    assert charts.heading(study("x y^2", at="x=3,y=pi").problem) == "x*y^2   at x = 3, y = pi"
    assert charts.heading(study("x^2").problem) == "x^2"
    long = study("x + 0." + "3" * 80, at="0." + "7" * 50)
    assert charts.heading(long.problem) == f"x + 0.{'3' * 61}...   at x = 0.{'7' * 31}..."


def test_errors_are_drawn_from_the_widest_step_to_the_narrowest():
    asked = study("x^3", at=3, method="forward,central,dual", step="0.25,4,-0.5,0.0625")
    chart = charts.errors(asked)
    steps = [4, -0.5, 0.25, 0.0625]
    x = [log10(abs(h)) for h in steps]
    # The errors are 9h + h^2 and h^2. They run from 1/256 to 52, and dual numbers have none.
    assert chart._replace(series=[]) == Chart(
        "Error against step", "step h", "error in df/dx", (1, -2), (-5, 2), [], True, -5
    )
    forward = [log10(abs(9 * h + h * h)) for h in steps]
    assert [each for each in chart.series if each.kind == "marked"] == [
        series("forward, order 1", x, forward, "marked", 0, "forward"),
        series("central, order 2", x, [log10(h * h) for h in steps], "marked", 0, "central"),
        series("dual, at any h", x, [-5] * 4, "marked", 0, "dual"),
    ]
    bounds = [each for each in chart.series if each.kind == "guide"]
    for drawn, method in zip(bounds, ("forward", "central"), strict=True):
        at_step = dict(zip(asked.options.sweep, asked.sweep.trends[method].bound, strict=True))
        y = [log10(at_step[h]) for h in steps]
        assert drawn == series(f"{method}, predicted bound", x, y, "guide", 0, method)


def test_richardson_is_one_mark_at_its_own_step():
    chart = charts.errors(study("x^7", at=1, method="richardson", step="4,2", step_ratio=2))
    # Its differences are 7 + 35h^2 + 21h^4 + h^6, and one extrapolation removes the second term.
    error = 21 * 4 * 2**4 + 20 * 2**6
    name = "richardson, from h = 4"
    assert chart.series == [series(name, [log10(4)], [log10(error)], "marked", 0, "richardson")]


@pytest.mark.parametrize(("formula", "name"), [("x^3", "forward, order 2"), ("3x", "forward")])
def test_the_legend_has_the_order_that_the_line_shows(formula, name):
    assert charts.errors(study(formula, at=0, method="forward")).series[0].name == name


def test_a_steep_inflection_is_drawn_from_close():
    assert curve.tangents(study("sin(300x)", at=0)) == (approx(0.01), {"": 300})


def test_a_step_that_leaves_the_domain_is_a_gap_and_not_an_error_of_zero():
    chart = charts.errors(study("sqrt(x)", at=4, method="backward,dual", step="5,3"))
    assert chart.series[0].y == approx([nan, log10(1 / 3 - 1 / 4)], nan_ok=True)


def test_the_axis_of_steps_spans_a_decade_at_least():
    chart = charts.errors(study("x^3", at=3, method="central", step="0.001,-0.001"))
    assert chart.x_ends == (-3, -4)


def test_the_chart_of_errors_names_its_precision_and_its_entries():
    chart = charts.errors(study("x^3*y", at="x=3,y=5", precision="single"))
    assert (chart.title, chart.y_label) == (
        "Error against step, in single precision",
        "worst error",
    )
    assert not any("at any h" in each.name for each in chart.series)


@pytest.mark.parametrize(
    ("formula", "options"),
    [("abs(x)", {}), ("x", {"method": "exact"}), (math.sin, {"trace": False})],
)
def test_there_are_no_errors_without_an_exact_value_and_an_estimate(formula, options):
    assert charts.errors(study(formula, at=0, **options)) is None


@pytest.mark.parametrize(
    ("errors", "ends", "zero"),
    [
        ([3e-7, None, 400], (-7, 3), None),
        ([1e-3], (-3, -2), None),
        ([9e-3], (-3, -2), None),
        ([3e-7, 0, 400], (-9, 3), -9),
        ([3e-20, 0, 400], (-22, 3), -22),
        ([3e-21, 0, 400], (-24, 3), -24),
        ([0], (-18, -15), -18),
    ],
)
def test_zero_lies_an_eighth_of_the_axis_below_the_other_errors(errors, ends, zero):
    assert charts.error_axis(errors) == (ends, zero)


def test_a_function_with_its_tangent_and_secants():
    chart = charts.tangent(study("x^3", at=-5))
    x = np.linspace(-7.5, -2.5, 801)
    margin = (7.5**3 - 2.5**3) / 20
    heights = approx((-(7.5**3) - margin, -(2.5**3) + margin))
    shown = [
        series("f", x, x**3),
        series("tangent, slope 75", [-7.5, -2.5], [-312.5, 62.5], "guide", 1),
        series("secant, h = 1: slope 61", [-5, -4], [-125, -64], "secant", 0, "forward"),
        series("secant, h = 0.4: slope 69.16", [-5, -4.6], [-125, -97.336], "secant", 1, "forward"),
        series(
            "secant, h = 0.1: slope 73.51", [-5, -4.9], [-125, -117.649], "secant", 2, "forward"
        ),
        series("the point", [-5], [-125], "point"),
    ]
    assert chart == Chart("The function and its tangent", "x", "f", (-7.5, -2.5), heights, shown)


@pytest.mark.parametrize(
    ("formula", "heights"), [("3x^2 + 7", (6.67, 10.15)), ("7 - 3x^2", (3.85, 7.33))]
)
def test_the_point_keeps_a_tenth_of_the_height_from_the_edge(formula, heights):
    assert charts.tangent(study(formula, at=0)).y_ends == approx(heights)


def test_a_kink_has_two_tangents_and_room_for_them():
    chart = charts.tangent(study("3abs(x - 5) + x + 2", at=5))
    assert chart.title == "The function: kink"
    assert chart.series[1:3] == [
        series("left tangent, slope -2", [2.5, 7.5], [12, 2], "guide", 1),
        series("right tangent, slope 4", [2.5, 7.5], [-3, 17], "guide", 2),
    ]
    assert chart.y_ends == approx((7 - 11 / 3, 17.5))


@pytest.mark.parametrize(
    ("formula", "at", "title", "kinds"),
    [
        ("1/x", 0, "The function: pole", {"line"}),
        ("exp(x)", 800, "The function", {"line"}),
        ("cbrt(x)", 0, "The function: vertical", {"line", "secant", "point"}),
    ],
)
def test_no_tangent_is_drawn_without_a_finite_slope(formula, at, title, kinds):
    chart = charts.tangent(study(formula, at=at))
    assert (chart.title, {each.kind for each in chart.series}) == (title, kinds)


def test_the_first_output_is_drawn_along_the_first_variable():
    chart = charts.tangent(study("[x*y, x + y]", at="x=-5,y=3"))
    assert chart.title == "The function and its tangent\n(other names held fixed)"
    assert chart.series[1].name == "tangent, slope 3"
    for each in chart.series:
        assert each.y == approx([3 * x for x in each.x])


@pytest.mark.parametrize(
    ("function", "at"),
    [(lambda x: x if x > 0 else 0, 3), (float, 3), ("x", -1e307), ("x", 1.5e308)],
)
def test_there_is_no_graph_without_one_formula_or_near_the_largest_double(function, at):
    assert charts.tangent(study(function, at=at)) is None


@pytest.mark.parametrize(
    ("method", "named", "ends", "slope"),
    [
        ("backward,central", "backward", [-5.5, -5], "82.75"),
        ("central", "central", [-5.5, -4.5], "75.25"),
        ("five-point", "forward", [-5, -4.5], "67.75"),
    ],
)
def test_secants_are_those_of_the_first_difference_asked_for(method, named, ends, slope):
    name, heights = f"secant, h = 0.5: slope {slope}", [x**3 for x in ends]
    found = secants("x^3", at=-5, method=method, step="0.5")
    assert found == [series(name, ends, heights, "secant", 0, named)]


@pytest.mark.parametrize(
    ("steps", "shown"),
    [("2.6,2.5,-0.5,0.05,0.0495", [2.5, -0.5, 0.05]), ("1,0.8,0.6,0.4,0.2", [1, 0.8, 0.6, 0.4])],
)
def test_four_secants_at_most_take_the_steps_that_can_be_seen(steps, shown):
    assert [each.x[1] + 5 for each in secants("x^3", at=-5, step=steps)] == approx(shown)


def test_a_secant_whose_step_rounds_to_nothing_is_left_out():
    least = math.ulp(0)
    assert [each.x[1] / least for each in secants("3x", at=6 * least)] == [8, 7]


def test_a_secant_that_leaves_the_domain_is_left_out():
    found = secants("sqrt(x)", at=0.25, method="backward", step="0.3,0.16")
    assert [each.y for each in found] == [approx([0.3, 0.5])]


@pytest.mark.parametrize(
    ("size", "reach"), [(0, 0.5), (0.03, 0.027), (0.1, 0.09), (0.11, 0.5), (7, 3.5)]
)
def test_a_straight_line_is_drawn_on_the_scale_of_its_point(size, reach):
    assert curve.tangents(study("3x", at=-size)) == (approx(reach), {"": 3})


@pytest.mark.parametrize(
    ("size", "value", "slope", "second_derivative", "reach"),
    [
        (7, 5, -30, -100, 0.9),  # the slope doubles or vanishes within 0.3
        (7, -16, 30, 100, 1.2),  # the value does within about 0.4
        (7, 5, 300, 100, 3.5),
        (0.3, 5, 300, 100, 1),
        (0.03, 0, 0, 100, 0.027),
        (7e9, 5, 30, 1e20, 7e-3),
    ],
)
def test_a_sharper_bend_is_drawn_from_closer(size, value, slope, second_derivative, reach):
    assert curve.curved_reach(size, value, slope, second_derivative) == approx(reach)


def test_the_bend_and_the_sides_come_from_the_formula():
    assert curve.tangents(study("cos(30x)", at=0)) == (approx(0.1), {"": 0})
    assert curve.tangents(study("max(3x, 0)", at=0)) == (1, {"left": 0, "right": 3})


def test_a_function_with_its_taylor_polynomial():
    chart = charts.tangent(study("x^4", at=5, taylor=3))
    # The tangent would reach 2.5 to each side, and degree 3 makes that 2.5 times as far.
    x = np.linspace(-1.25, 11.25, 801)
    shown = [
        series("f", x, x**4),
        series("degree 3", x, x**4 - (x - 5) ** 4, "guide", 1),
        series("the point", [5], [625], "point"),
    ]
    margin = (0.05 + 1.1 / 4) * 11.25**4
    heights = approx((-margin, 11.25**4 + margin))
    title = "The function and its Taylor polynomial"
    assert chart == Chart(title, "x", "f", (-1.25, 11.25), heights, shown)


@pytest.mark.parametrize(("degree", "ends"), [(0, (2.5, 7.5)), (13, (-10, 20))])
def test_a_taylor_chart_is_one_to_six_times_as_wide(degree, ends):
    assert charts.tangent(study("3x", at=5, taylor=degree)).x_ends == ends


def test_a_polynomial_in_several_variables_is_drawn_along_the_first():
    chart = charts.tangent(study("x^2*y*z", at="x=5,y=3,z=-7", taylor=2))
    assert chart.title.endswith("\n(other names held fixed)")
    assert chart.series[1].y == approx([-21 * x * x for x in chart.series[1].x], abs=1e-9)


def test_a_range_shows_the_function_and_its_derivative():
    x = np.linspace(3, 7, 801)
    function, derivative = over_range("a*x^3", "7:3", at="a=-5", order=2)
    heights = approx((-1715 - 79, -135 + 79))
    assert function == Chart("The function", "x", "f", (3, 7), heights, [series("f", x, -5 * x**3)])
    name, heights = "d2f/dx2", approx((-216, -84))
    assert derivative == Chart(
        "Its derivative", "x", name, (3, 7), heights, [series(name, x, -30 * x)]
    )


def test_the_first_four_outputs_share_a_chart_that_fits_them():
    function, derivative = over_range("[x, -3x, 5x, 4x, 100x]", "3:7")
    assert (function.y_label, function.y_ends) == ("", approx((-21.6, 36)))
    found = [(each.style, each.y[0]) for each in derivative.series]
    assert found == [(0, 1), (1, -3), (2, 5), (3, 4)]


@pytest.mark.parametrize(
    ("method", "step", "error", "heights"),
    [
        ("forward", 3, 3, (5.6, 17)),
        ("backward", 3, -3, (3, 14.4)),
        # The true slopes get 8.8 of height. Marks, a third apart, may add that much on each side.
        ("forward", 12, 12, (5.6, 23)),
        ("backward", 12, -12, (-3, 14.4)),
        ("dual", 3, 0, (5.6, 14.4)),
    ],
)
def test_a_method_adds_its_values_and_room_for_the_near_ones(method, step, error, heights):
    chart = over_range("[x^a, 10x]", "3:7", at="a=2", method=method, step=str(step))[1]
    x = np.linspace(3, 7, 25)
    assert chart.series[2:] == [series(method, x, 2 * x + error, "marked", 0, method)]
    assert chart.y_ends == approx(heights)


@pytest.mark.parametrize(
    ("function", "span", "words"), [("x", "3:3", "one point"), (math.sin, "3:7", "only a formula")]
)
def test_a_range_that_cannot_be_drawn_says_why(function, span, words):
    with pytest.raises(InputError, match=words):
        over_range(function, span)


@pytest.mark.parametrize(
    ("formula", "order", "breaks"),
    [
        ("tan(x)", 0, [-math.pi / 2, math.pi / 2, 3 * math.pi / 2]),
        ("floor(x/2.7)", 0, [-2.7, 0, 2.7]),
        ("abs(x - 0.3)", 0, []),
        ("abs(x - 0.3)", 1, [0.3]),
        ("(x - 0.3)*abs(x - 0.3)", 1, []),
        ("(x - 0.3)*abs(x - 0.3)", 2, [0.3]),
        ("atan(1e9*(x - 0.3))", 0, []),
        # The usual heights span 72, so jumps count from 0.144.
        ("10x + 50 + 0.15heaviside(x - 0.3)", 0, [0.3]),
        ("10x + 50 + 0.14heaviside(x - 0.3)", 0, []),
        # Nearly all of these curves is level, so the jump is measured against the whole height.
        ("7 + 1e-5*heaviside(x - 4.9)", 0, [4.9]),
        ("7 + 1000max(x - 4.8, 0) + 0.3heaviside(x - 4.9)", 0, []),
    ],
)
def test_a_curve_breaks_at_poles_and_at_jumps_that_can_be_seen(formula, order, breaks):
    found = curve_of(formula, (-3.003, 4.997), order)
    # A gap stands at the first sample past its break, and samples are 0.01 apart.
    assert list(found.x[np.isnan(found.y)]) == approx([x + 0.005 for x in breaks], abs=0.005)
    assert np.isfinite(found.y).sum() == 801


def test_a_derivative_is_drawn_only_where_the_function_exists():
    found = curve_of("log(x)", (-3.003, 4.997), order=1)
    assert found.y[np.isfinite(found.y)] == approx(1 / np.linspace(0.007, 4.997, 500))


@pytest.mark.parametrize(
    ("formula", "heights"),
    [
        ("0x - 30", (-33, -27)),
        ("0x", (-1, 1)),
        ("log(-x)", (-1, 1)),
        ("x^5", (243 - 828.2, 16807 + 828.2)),
        # A jump is no pole unless it is twenty times the usual values, here 3.
        ("3 + 56heaviside(x - 6.901)", (3 - 2.8, 59 + 2.8)),
        ("-3 - 56heaviside(x - 6.901)", (-59 - 2.8, -3 + 2.8)),
        ("3 + 57heaviside(x - 6.901)", (3 - 2.85, 60 + 2.85)),
        ("3 + 58heaviside(x - 6.901)", (3 - 1.45, 32 + 1.45)),
        ("-3 - 58heaviside(x - 6.901)", (-32 - 1.45, -3 + 1.45)),
    ],
)
def test_a_curve_gets_its_heights_and_a_margin(formula, heights):
    found = curve_of(formula, (3, 7))
    assert (found.low, found.high) == approx(heights)


def test_a_pole_does_not_flatten_the_rest():
    found = curve_of("1/x", (-3.003, 4.997))
    # A twentieth of the samples lies between -0.403 and 0, and another between 0 and 0.407.
    low, high = -1 / 0.403, 1 / 0.407
    room = (0.5 + 2 / 20) * (high - low)
    assert (found.low, found.high) == approx((low - room, high + room))


@pytest.mark.parametrize(
    ("left", "right", "mismatch"),
    [
        ((3, 5, 4), (10, 33, 4), 0),
        ((3, 5, 6), (10, 33, -1), (14 + 35) / 2),
        ((3, 5, inf), (10, 33, -inf), 28),
        ((3, 5, nan), (10, 33, 4), 14),
        ((3, nan, 4), (10, 33, 4), inf),
    ],
)
def test_a_rise_is_held_against_the_slopes_at_both_ends(left, right, mismatch):
    assert curve.mismatch(np.array(left), np.array(right)) == mismatch
