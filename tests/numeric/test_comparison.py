"""The errors of the methods: as measured, and as predicted."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from derivx import differentiate
from derivx.functions.target import Target
from derivx.graph.layout import Layout
from derivx.isolation.deadline import OutOfTime
from derivx.numeric.comparison import Comparison, right_digits
from derivx.numeric.lines import Line, Trend
from derivx.numeric.methods import METHODS
from derivx.numeric.observed_order import observed_order
from derivx.numeric.prediction import predict
from derivx.numeric.task import Task
from derivx.problem.options import Options

EPSILON = 2.0**-52
METHOD = {method.name: method for method in METHODS}


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def proven(text, residue=0.0):
    return SimpleNamespace(short=text, double=float(text), fits_double=True, residue=residue)


class Powers(Target):
    """The sum of one power of every variable."""

    has_duals = True

    def __init__(self, power):
        self.power = power

    def __call__(self, points):
        return (points**self.power).sum(axis=-1, keepdims=True)

    def dual(self, points, columns):
        found = [
            math.perm(self.power, len(column)) * points[:, column[0]] ** (self.power - len(column))
            for column in columns
        ]
        return np.transpose(found)[:, None]


def comparison(exact=None, order=1, **options):
    """Of x^5 at -3."""
    layout = Layout(("f",), ("x",), order)
    return Comparison(Powers(5), [-3.0], layout, Options.read(options), exact and [exact])


@pytest.mark.parametrize(
    ("value", "exact", "count"),
    [
        (3.14259, "3.14159", 3),
        (-0.0031409, "-0.00314159", 3),
        (314.2, "314.159", 3),
        (4.9993, "5", 4),
        (5.0007, "5", 4),
        (0.75, "0.75", 17),
        (0.1234567890123456, "0.12345678901234569", 16),
        (-0.3, "0.3", 0),
        (7.0, "3", 0),
        (31.4, "3.14", 0),
        (0.0, "0", 17),
        (0.0, "0.3", 0),
        (-0.3, "0", 0),
        (math.inf, "3", 0),
    ],
)
def test_right_digits_are_the_leading_ones_that_agree(value, exact, count):
    assert right_digits(value, proven(exact)) == count


def test_a_line_has_the_best_given_step_and_its_error_beyond_the_nearest_double():
    line = comparison(proven("405", residue=0.125), step="0.5,0.25,3").line(METHOD["central"])
    error = 90 / 16 + 1 / 256  # 10 x^2 h^2 + h^4
    assert (line.step, line.evaluations, line.right_digits) == ([0.25], 2, 1)
    assert [*line.derivative, *line.errors, line.error] == close(
        [405 + error, *[error - 0.125] * 2]
    )


def test_the_given_steps_of_code_are_held_to_an_estimate():
    [line] = differentiate(lambda x: x**5, -3, method="forward", step="3,0.25,0.5").methods
    assert line.step == 0.25


@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ({"timeout": 7}, "2"),
        ({"timeout": 0.5}, "0.5"),
        ({"timeout": 7, "method": "central"}, "7"),
        ({"timeout": 7, "stencil": "0,1"}, "7"),
    ],
)
def test_a_slow_method_is_left_out_and_sooner_if_nobody_asked_for_it(options, seconds):
    def work(method):
        if method.name == "forward":
            raise OutOfTime
        return method.name

    found = comparison(**options).each(METHODS[:3], work, "the sweep of {}")
    warning = f"the sweep of forward is left out: it takes longer than {seconds} s."
    assert found == (["backward", "central"], [warning])


def observed(errors, best=(0.003, 0.0), method="central", order=3):
    """`errors` has one for each step, and `best` is a step with its error. A finer one is added."""
    compared = comparison(proven("540"), order)
    errors = errors | {1e-9: None}
    compared.steps = list(errors)
    lines = [Line(METHOD[method], [], [h], 0, error=error) for h, error in (best, *errors.items())]
    return compared._observed_order(METHOD[method], lines[1:], lines[0])


def test_the_observed_order_comes_from_the_steps_above_the_best():
    errors = {0.001: 9e9, 0.003: 9e9, -0.03: 7, 0.3: 7e3, 3: 7e6, 30: 7e9, 300: 7e19, 900: None}
    assert observed(errors) == close(3)


@pytest.mark.parametrize(
    ("slopes", "size", "order"),
    [
        ([2.05], 100, 2.05),
        ([2.05], 5, None),  # no digit is right
        ([3], 100, None),
        ([3, 3], 100, 3),
        ([3, 3], 5, None),
        ([3, 3], 0, 3),
        ([2, 2], 5, 2),
        ([1.93, 2.01, 2.04], 100, 2.01),
        ([2.05, 2.4, 3.1], 100, 2.05),
        ([2.4, 3.1, 5], 100, None),
        ([-1, 0.5, 1.2, 2, 2], 1e4, 2),
        ([-1, 0.5, 1.2, 3, 3], 1e4, None),
        ([0.21, 0.21], 100, 0.21),
        ([0.19, 0.19], 100, None),
        ([], 100, None),
    ],
)
def test_an_order_needs_a_slope_that_is_borne_out(slopes, size, order):
    """The error is 1 at the finest step, and theory expects order 2."""
    errors = {10.0**k: 10.0 ** sum(slopes[:k]) for k in range(len(slopes) + 1)}
    assert observed_order(errors, 2, size) == (order and close(order))


@pytest.mark.parametrize(
    ("steps", "ratio", "orders"),
    [
        ("0.2:0.05", 2, [1, 2, 2]),
        ("0.1:1e-12", 1.2, [1, 2, 2]),
        ("8:1", 2, [None] * 3),
        ("100:1", 10, [None] * 3),
        ("1e-12:1e-15", 10, [None] * 3),
    ],
)
def test_steps_that_are_too_large_or_all_in_rounding_show_no_order(steps, ratio, orders):
    methods = "forward,central,complex-step"
    found = differentiate("exp(x)", 1, method=methods, step=steps, step_ratio=ratio).methods
    assert [method.observed_order for method in found] == pytest.approx(orders, abs=0.05)


@pytest.mark.parametrize(
    ("h", "rounding", "options"),
    [
        (0.3, 7e-5 * (0.2 / 0.3) ** 3, {"best": (-0.2, 7e-5)}),
        (0.3, 7e-5 * (0.2 / 0.3) ** 2, {"best": (-0.2, 7e-5), "method": "complex-step"}),
        (0.3, 3 * 243 * EPSILON / 0.3**3, {}),
        (0.3, 4 * 540 * EPSILON / 0.3**2, {"method": "complex-step"}),
        (30, 540 * EPSILON, {}),
    ],
)
def test_only_errors_twenty_times_above_rounding_show_the_order(h, rounding, options):
    assert observed({h: 20.2 * rounding, 10 * h: 20.2e2 * rounding}, **options) == close(2)
    assert observed({h: 19.8 * rounding, 10 * h: 19.8e2 * rounding}, **options) is None


def test_ratios_compare_each_error_with_the_one_before():
    lines = [Line(None, [], None, 0, error=error) for error in (21, 6, None, 5, 0, 3)]
    assert Trend(lines).ratios == [None, 3.5, None, None, None, 0]


def predicted(method, x, sweep, order=1, power=5, **options):
    layout = Layout(("f",), tuple("xy"[: len(x)]), order)
    task = Task(METHOD[method], Powers(power), np.array([x]), layout, Options.read(options))
    with np.errstate(all="ignore"):
        return predict(task, task.method.grid, sweep)


@pytest.mark.parametrize(
    ("method", "side", "sign"),
    [("forward", None, 1), ("backward", "right", 1), ("forward", "left", -1)],
)
def test_the_bound_takes_the_sizes_of_f_at_the_far_end_of_the_step(method, side, sign):
    def bound(h):
        far = 3 + h
        noise = 1e-9 * far**5 + EPSILON / 2 * 5 * far**5
        return 20 * far**3 * h / 2 + 2 * noise / h

    sweep = [0.7, 3e-3, 5e-9]
    found = predicted(method, [3.0 * sign], sweep, noise=1e-9, side=side)
    assert found.bounds == close(list(map(bound, sweep)))
    assert found.step == close(math.sqrt(4 * 243e-9 / 540), 1e-4)
    assert found.error == close(bound(found.step))


def test_the_bound_of_a_hessian_counts_the_rounding_of_both_variables():
    noise = EPSILON * (3**5 + 7**5) + 2 * EPSILON / 2 * 5 * 7**5
    assert predicted("central", [-3.0, -7.0], [3e-9], order=2).bounds == close(
        [4 * noise / 9e-18], 1e-7
    )


def test_the_truncation_of_a_central_difference_comes_from_two_orders_higher():
    # C is 1/6 for the first derivative, and 1/4 for the third.
    assert predicted("central", [-3.0], [0.5]).bounds == close([60 * 3.5**2 * 0.25 / 6])
    assert predicted("central", [-3.0], [0.5], order=3).bounds == close([120 * 0.25 / 4])


@pytest.mark.parametrize(("value", "least", "most"), [(-700, 2e-6, 9e-6), (-7e-4, 0.1, 0.1)])
def test_measured_noise_is_relative_to_f_and_at_most_a_tenth(value, least, most):
    draw = np.random.default_rng(3)

    class Noisy(Target):
        def __call__(self, points):
            return value + 3e-3 * draw.standard_normal(points.shape)

    task = Task(None, Noisy(), np.array([[3.0]]), None, Options.read({"noise": "auto"}))
    assert least <= task.relative_noise() <= most


def test_a_difference_without_truncation_has_bounds_but_no_best_step():
    found = predicted("central", [-3.0], [0.5], power=2)
    assert found == (close([2 * EPSILON * 3.5**2 / 0.5]), None, None)


def test_the_automatic_step_balances_the_measured_derivative_against_the_noise():
    options = {"method": "central", "step": "auto", "noise": 1e-9}
    [line] = differentiate("x^5", -3, **options).methods
    assert line.step == close(-((3 * 243e-9 / 540) ** (1 / 3)), 1e-5)
    [line] = differentiate("x^2", -3, **options).methods
    assert line.step == close(-3e-3, 1e-5)  # by the rule, since there is no third derivative


@pytest.mark.parametrize("method", ["forward", "backward"])
def test_a_one_sided_difference_keeps_to_the_side_that_was_asked_for(method):
    [line] = differentiate("x^2", 3, method=method, side="left", step=0.5).methods
    assert line.derivative == 5.5
