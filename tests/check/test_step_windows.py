"""Slopes and errors from windows of three steps, beside Taylor's theorem worked by hand."""

import numpy as np
import pytest
from numpy import inf, nan
from pieces import QUIET, assert_close, floats

from derivx.check.measure import windows
from derivx.check.measure.windows import StepChanges, WindowSlopes

pytestmark = QUIET

RATIO = 3.1
STEPS = np.array([[0.25 / RATIO**level] for level in range(7)])
MIDDLE, FINEST = STEPS[1:-1], STEPS[2:]
NONE = np.zeros_like(STEPS)


def changes_of(function):
    return StepChanges(STEPS, function(-STEPS), function(STEPS))


def slopes_of(function, rounding=NONE):
    return windows.window_slopes(changes_of(function), rounding, floats(7e-5))


def variation(coefficient, removed, power):
    """What is left of a term in one power of the step, once a lower power is removed."""
    share = (RATIO**power - RATIO**removed) / (RATIO**removed - 1)
    return coefficient * share * (MIDDLE**power - FINEST**power)


def table(slopes, errors, flat_widths=0):
    """Of one output; or of several, with a list for each."""
    slope = np.array(slopes, float, ndmin=2).T
    error, flat = (np.array(each, float, ndmin=2).T + 0 * slope for each in (errors, flat_widths))
    return WindowSlopes(slope, error, 0 * slope, 0 * slope, flat, 1 + 0 * slope)


def test_steps_shrink_by_one_ratio_and_may_start_above_the_widest():
    assert_close(windows.steps_from(3, 4), STEPS[3:])
    assert_close(windows.steps_from(-2, 3), [[2.4025], [0.775], [0.25]])


def test_a_quintic_has_its_exact_slope_and_an_error_from_its_last_term():
    found = slopes_of(lambda x: -7 * x + 5 * x**2 + 3 * x**3 - 11 * x**4 - 5e4 * x**5)
    assert_close(found.slope, np.full((5, 1), -7))
    assert_close(found.noise, variation(5e4, 2, 4) * FINEST, 1e-6)
    assert_close(found.error, 2 * variation(5e4, 2, 4), 1e-6)
    assert_close(found.kink, NONE[2:], atol=1e-12)
    assert not found.flat_width.any()


@pytest.mark.parametrize("side", [1, -1])
def test_at_an_edge_of_the_domain_one_side_gives_the_slope(side):
    found = slopes_of(lambda x: np.where(side * x > 0, -7 * x + 5 * x**2 + 30 * x**3, nan))
    assert_close(found.slope, np.full((5, 1), -7))
    assert_close(found.error, 2 * variation(30, 1, 2), 1e-6)
    assert not found.kink.any()


def test_a_window_without_values_has_an_infinite_error():
    found = slopes_of(lambda x: np.where(abs(x) < 0.05, 7 * x, nan), NONE + 1e-9)
    assert np.isposinf(found.error[:, 0]).tolist() == [True, True, False, False, False]


def test_a_kink_gives_the_mean_slope_and_an_error_that_reaches_both_sides():
    found = slopes_of(lambda x: 7 * x - 3 * abs(x) + 5 * x**2, NONE + 1e-6)
    assert_close(found.slope, np.full((5, 1), 7))
    assert_close(found.kink, np.full((5, 1), 3))
    assert_close(found.error, 3 + 2e-6 / FINEST)


def test_a_kink_that_changes_with_the_step_is_noise():
    # A spike at the point looks like a kink of 5/step. Richardson's weights turn that into:
    gain = (RATIO + 1) * (RATIO**4 - 1) / (RATIO**3 - 1)
    kinks = 5 * gain / STEPS[:-2]
    _, kink, varies = windows._slope_and_kink(changes_of(lambda x: 5 + 0 * x))
    assert_close(kink, kinks)
    assert_close(varies, np.vstack([np.diff(kinks, axis=0) / RATIO, [0]]))


def test_the_rounding_of_the_finest_step_is_the_least_error():
    rounding = floats([9, 8, 7, 6, 5, 4, 3])[:, None] * 1e-6
    assert_close(slopes_of(lambda x: 7 * x, rounding).error, 2 * rounding[2:] / FINEST, 1e-6)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("rise", [3, -3])
def test_a_window_is_flat_only_if_all_six_values_are(side, rise):
    found = slopes_of(lambda x: np.where(side * x > 0.05, rise, 0.0))
    assert_close(found.flat_width, np.vstack([[0], [0], STEPS[2:5]]))
    assert_close(found.error[2:], 2 * 7e-5 / FINEST[2:])


@pytest.mark.parametrize(
    ("kinks", "expected"),
    [
        ([3, 4, 70, 50, 60, 5], [50, 50, 70, 50, 60, 5]),
        ([3, 90, 80, 70, 4, 60, 50, 40], [70, 90, 80, 70, 40, 60, 50, 40]),
        ([3, 70, 50, 4, 60], [3, 70, 50, 4, 60]),
        ([3, 70, 30, 60], [3, 70, 30, 60]),
        ([3, 70, 31, 60], [31, 70, 31, 60]),
    ],
)
def test_a_kink_of_over_ten_errors_in_three_windows_holds_for_wider_ones(kinks, expected):
    assert windows._with_finer_kinks(floats(kinks), floats(3)).tolist() == expected


@pytest.mark.parametrize(
    ("found", "claimed", "row"),
    [
        (table([7, 7, 7], [0.5, 0.3, 0.4]), 7, 1),
        (table([7, 9, 7], [0.5, 0.3, 0.4]), nan, 1),
        (table([7, 9, 7], [0.5, 0.3, 0.4]), inf, 1),
        # The distance of the precise window is 5.25 + 3*0.25, and another must halve it.
        (table([-7.5, -12.25], [0.75, 0.25]), -7, 0),
        (table([-7.75, -12.25], [0.75, 0.25]), -7, 1),
        (table([-8, -12.25], [0.75, 0.25]), -7, 1),
        # Flat close up: that is rounding, if a wider window shows a slope.
        (table([-5, 0], [2.9, 1e-9], [0, 0.01]), -0.3, 0),
        (table([-5, 0], [2.9, 1e-9], [0, 0.01]), 0.3, 0),
        (table([-5, 0], [3, 1e-9], [0, 0.01]), 0.3, 1),
        (table([-5, 0], [3.1, 1e-9], [0, 0.01]), 0.3, 1),
        (table([-5, 0], [2.9, 1e-9], [0, 0.01]), 0, 1),
        (table([-5, 0], [2.9, 1e-9], [0, 1e-4]), 0, 1),
        (table([-5, 0], [2.9, 1e-9], [0, 9e-5]), 0, 0),
    ],
)
def test_the_most_precise_window_speaks_unless_another_is_much_nearer(found, claimed, row):
    assert windows.best_rows(found, floats(claimed)).tolist() == [row]


def test_each_output_has_a_best_window_of_its_own():
    found = table([[7, 7, 7], [4, 5, 6]], [[0.5, 0.4, 0.3], [0.6, 0.7, 0.8]])
    rows = windows.best_rows(found, floats([7, 4]))
    assert rows.tolist() == [2, 0]
    assert found.picked(rows).error.tolist() == [0.3, 0.6]


@pytest.mark.parametrize(
    ("found", "level"),
    [
        (table([-7, -7, -7, -7], [0.25, 0.5, 0.75, 0.8]), 2),
        (table([-7, -7.5, -7.75, -7.8], [0.25, 0.5, 0.5, 0.5]), 2),
        (table([-7, -7, -7, -7], [1e-15, 6e-11, 8e-11, 1]), 1),
        (table([-7, -7, -7], [0.25, 0.5, 0.5], [0, 0, 0.01]), 1),
        (table([-7, -9], [0.25, 0.5]), 0),
        (table([0, 0], [0.25, 0.5], [0.03, 0.01]), None),
        (table([7, 7], [inf, inf]), None),
    ],
)
def test_quick_estimates_use_the_finest_window_within_three_errors(found, level):
    assert windows.finest_good_level(found, np.array([0])) == level


def test_outputs_with_a_slope_share_their_median_level():
    errors = [[1, 9, 9, 9], [1, 1, 1, 9], [1, 1, 1, 1], [inf] * 4, [inf] * 4]
    assert windows.finest_good_level(table([[7] * 4] * 5, errors), np.zeros(5, int)) == 2


@pytest.mark.parametrize(
    ("function", "level"),
    [
        (lambda x: 7 * x - 90 * x**2, 0),
        (lambda x: -7 * x**5, 0),
        (lambda x: 7 * np.minimum(x, 0.03), 2),
        (lambda x: 7 * np.maximum(x, -0.01), 3),
        (lambda x: 7 * np.minimum(x, 0.003), 4),
        (lambda x: np.where(x > 0.1, 7.0, 0), 0),
    ],
)
def test_f_is_smooth_as_far_as_a_parabola_or_a_power_fits_it(function, level):
    assert windows.widest_smooth_level(changes_of(function), 4, floats(0)) == level


@pytest.mark.parametrize("slope", [70, -70])
@pytest.mark.parametrize(("share", "level"), [(0.99, 0), (1.01, 1)])
def test_a_bend_may_be_a_fifth_of_the_change_and_ten_times_the_noise(slope, share, level):
    changes = changes_of(lambda x: slope * x)
    changes.ahead[0] -= np.sign(slope) * share * (17.5 / 5 + 10 * RATIO**3 * 0.007)
    assert windows.widest_smooth_level(changes, 1, floats(0.007)) == level
