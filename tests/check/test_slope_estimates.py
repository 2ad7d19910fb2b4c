"""One estimate of a slope: how it is taken from code, and what follows from its numbers."""

import numpy as np
import pytest
from numpy import inf, nan
from pieces import QUIET, assert_close, claim_of, estimate_of, floats, plain_point, point_of

from derivx.check.measure.estimator import Calibration, Estimator
from derivx.check.measure.points import Direction, base_point
from derivx.check.measure.steps import Stepper
from derivx.check.measure.windows import StepChanges, WindowSlopes

pytestmark = QUIET

EPSILON = 2.0**-52
STEPS = np.array([[0.25 / 3.1**level] for level in range(20)])


def along_a_sum(slope, term, error=0, **options):
    direction = Direction(plain_point([0, 0, 0]), np.arange(3), floats([3, -5, 4]))
    return estimate_of(slope, slope, error, direction, term, **options)


def test_a_gap_in_an_entry_is_measured_against_the_larger_side_or_a_tenth_of_the_steepest():
    direction = plain_point([[0, 0], [0, 0], [0, 0], [0, -200]]).along_column(0)
    estimate = estimate_of([-7, 3, 3, 3], [5, -9, inf, 5], direction=direction)
    assert_close(estimate.size, [7, 9, 3, 80])
    assert_close(estimate.gap, [12, 12, inf, 2])


def test_a_gap_in_a_sum_is_measured_against_its_terms():
    assert_close(along_a_sum(-30, 7).size, [7 * 3**0.5])
    assert_close(along_a_sum(-30, 7, fast=True).size, [7])
    assert_close(along_a_sum(-30, 0).size, [30])


def test_the_tolerance_is_absolute_for_each_term_and_relative_to_the_slope():
    assert_close(estimate_of(-7, 90, atol=0.3, rtol=0.05).tolerance, [4 * 0.3 + 0.35])
    assert_close(estimate_of(-7, 90, atol=0.3).tolerance, [1.2])
    assert_close(estimate_of(-7, 90).tolerance, [0])
    assert_close(along_a_sum(-3, 7, atol=0.3, rtol=0.05).tolerance, [3.6 + 0.35 * 3**0.5])


def test_an_estimate_is_precise_if_it_has_a_digit():
    errors = floats([2.9, 3, 3.1, inf])
    assert estimate_of([-30] * 4, [7] * 4, errors).is_precise.tolist() == [1, 1, 0, 0]
    assert estimate_of([0, 0], [0, 0], floats([0.4, 0.41])).is_precise.tolist() == [1, 0]
    assert estimate_of([0.5, 0.5], [0, 0], floats([0.04, 0.06])).is_precise.tolist() == [1, 0]


def test_the_excess_is_the_gap_less_the_error_and_the_tolerance():
    errors = floats([3, 0.3, 0.3, 0.3, 3])
    estimate = estimate_of([-7] * 5, [5, -7.5, -8, nan, nan], errors, rtol=0.05)
    assert_close(estimate.excess, [8.65, 0, 0.35, inf, 0])


def test_confirmed_digits_count_the_gap_and_the_error():
    claimed = [-7000, -7004, -7004, -7000, 90_000, nan]
    estimate = estimate_of([-7000] * 6, claimed, floats([0.06, 3, 3.1, 0, 0, 3]))
    assert estimate.digits.tolist() == [5, 3, 2, 12, 0, 0]
    assert estimate_of(3, 3.003).digits.tolist() == [3]
    assert along_a_sum(3, 7000, error=0.6).digits.tolist() == [4]


def test_the_least_size_of_a_slope_follows_the_value_and_the_other_outputs():
    point = plain_point([[5e7, 0, 0], [0, 0, 0], [0, 0, 0]], value=floats([0, -9e4, 0]))
    assert_close(point.least_size, [2e7, 300, 20])


@pytest.mark.parametrize(
    ("x", "slope", "options", "scale"),
    [
        (-37, 3, {}, 32),
        (0.003, 3, {}, 1),
        (0.003, 3, {"typical_x": 9}, 2),  # f doubles within 7/3
        (0.003, -70, {}, 1 / 16),
        (-0.3, 70, {}, 1 / 4),
        (0, 70, {}, 1),
        (0.003, 70, {"order": 2}, 1),
        (-37, 3, {"radius": 9}, 4),
        (-37, 3, {"radius": 11}, 8),
    ],
)
def test_the_scale_is_a_power_of_two_near_the_size_of_x(x, slope, options, scale):
    claim = claim_of(lambda x: -7.0, lambda x: slope, x, **options)
    given = point_of(claim)
    point = base_point(claim.setting, given.probe, given.value, given.claimed)
    assert point.scale.tolist() == [scale]


def stepper_of(function, at=-3.0, **options):
    claim = claim_of(function, lambda x: np.outer(function(x), x), at, **options)
    return Stepper(claim.setting, claim.function), point_of(claim).along_column(0)


def test_steps_go_both_ways_in_units_of_scale():
    stepper, direction = stepper_of(lambda x: x[0] ** 2 + 7 * x[1], floats([-3, 5]))
    slanted = Direction(direction.point, np.arange(2), floats([3, -5]), floats([3, -5]))
    alone, together = stepper.changes_along_each([direction, slanted], 3, 4)
    steps = STEPS[3:7]
    assert_close(alone, [steps, 24 * steps + 16 * steps**2, -24 * steps + 16 * steps**2])
    assert_close(together, [steps, 53 * steps + 9 * steps**2, -53 * steps + 9 * steps**2])


def test_the_least_error_of_a_value_is_computed_stated_or_printed():
    changes = StepChanges(floats([[0.5], [0.1]]), floats([[-7], [0.3]]), floats([[5], [nan]]))
    sizes = floats([[9.3 + 7], [9.3 + 0.3]])
    by_x = floats([[14], [3]]) * 3 / 4
    stepper, direction = stepper_of(lambda x: 3.1 * x)
    assert_close(stepper._rounding(direction, changes), EPSILON / 2 * (sizes + by_x))
    stepper.function.target.resolution = lambda values: values * 7e-5
    assert_close(stepper._rounding(direction, changes), sizes * 3.5e-5)
    stepper, direction = stepper_of(lambda x: 3.1 * x, noise=3e-4)
    assert_close(stepper._rounding(direction, changes), sizes * 3e-4)


@pytest.mark.parametrize(
    ("value", "largest", "rounding"),
    [
        (-7.3, 9, 7.3 * EPSILON),
        (0.03, 0.3, 0.3 * EPSILON),
        (0.03, 9, EPSILON),
        (0.0, 0, 2.0**-23),
    ],
)
def test_flat_code_may_hide_a_slope_below_the_rounding_of_its_terms(value, largest, rounding):
    stepper, direction = stepper_of(lambda x: value)
    stepper.function.largest_value = largest
    found = stepper.slopes(direction, stepper.changes(direction, 0, 3), floats(0))
    assert_close(found.error, 2 * rounding / STEPS[2:3])


def flat_noise(function, claimed, **options):
    stepper, direction = stepper_of(lambda x: function((x + 3) / 4), **options)
    changes = stepper.changes(direction, 0, 7)
    return stepper.noise_of_flat_outputs(direction, changes, floats(claimed))


@pytest.mark.parametrize("side", [1, -1])
def test_the_noise_of_flat_code_is_half_its_nearest_jump(side):
    def stairs(step):
        return 7 - 0.3 * (side * step > 0.011) - 5 * (side * step > 0.0111) + 9 * (abs(step) > 0.1)

    assert_close(flat_noise(stairs, -3), [0.15])
    assert_close(flat_noise(stairs, 3, fast=True), [2.65])
    assert_close(flat_noise(lambda step: [stairs(step), 9 * stairs(step)], [3, 0]), [0.15, 0])


def test_code_that_is_clamped_constant_or_not_flat_has_no_such_noise():
    assert 0 < flat_noise(lambda step: max(step, 0.011), 3)[0] < STEPS[2, 0] / 2**15
    assert_close(flat_noise(lambda step: 7.0, 3), [0])
    assert_close(flat_noise(lambda step: 7.0 * (step > 0.002), 3), [0])


def estimator_of(function, slope, at=-3.0, scale=4, **options):
    claim = claim_of(function, slope, at, **options)
    return Estimator(claim.setting, claim.function, claim), point_of(claim, scale=scale)


def test_a_random_direction_moves_each_variable_by_half_to_all_of_its_scale_and_inward():
    x = floats([3] * 6)
    estimator, point = estimator_of(np.sum, np.ones_like, x, scale=8, bounds=[(1.9, 3.9)] * 6)
    move = estimator.random_direction(point).move
    assert ((move >= -8) & (move <= -4)).all()


def test_calibration_keeps_the_level_the_noise_and_the_smooth_radius():
    def gradient(x):
        return floats([-5, 3, 0])

    estimator, point = estimator_of(lambda x: -7.0, gradient, floats([3, 4, 5]))
    steps = STEPS[:6]
    changes = StepChanges(steps, -9 * steps, 9 * np.minimum(steps, 0.03))
    errors, noise = floats([[9], [9], [0.3], [0.4]]), floats([[9], [8], [7], [6]])
    found = WindowSlopes(9 + 0 * errors, errors, 0 * errors, noise * 1e-9, 0 * errors, STEPS[2:6])
    estimator._learn(point, changes, found, np.array([2]), floats(0))
    level, relative_noise, radius = calibration = estimator.calibrations[point]
    assert (level, radius) == (3, STEPS[2, 0])
    assert_close(point.mean_slope, [9 / 3])
    assert_close(relative_noise, [6e-9 / (7 + 4 * 5 + 3)])
    assert_close(calibration.noise_at(plain_point(-11, value=6)), relative_noise * 50)


@pytest.mark.parametrize(("options", "steps"), [({}, 20), ({"fast": True}, 11)])
def test_a_line_keeps_its_shape_without_end(options, steps):
    estimator, point = estimator_of(lambda x: 7.3 * x, lambda x: 7.3, **options)
    estimator.function.calls = 0
    assert_close(estimator.calibrate(point).slope, [29.2])
    assert estimator.calibrations[point].smooth_radius == inf
    assert estimator.function.calls == 2 * steps


@pytest.mark.parametrize(
    ("x", "scale", "options", "level"),
    [
        (-30.0, 16, {}, 0),
        (-30.0, 64, {}, 0),
        (-30.0, 0.25, {}, -4),  # 120 lies between 3.1**4 and 3.1**5
        (0.03, 0.25, {"typical_x": 9}, -3),
        (-30.0, 2.0**-99, {}, -40),
        (-30.0, 0.25, {"radius": 3}, 0),
    ],
)
def test_steps_start_wider_where_the_claim_has_narrowed_the_scale(x, scale, options, level):
    estimator, point = estimator_of(np.sin, np.cos, x, scale, **options)
    assert estimator._first_level(point.along_column(0)) == level


@pytest.mark.parametrize(
    ("slope", "claimed", "noise", "level", "options", "levels"),
    [
        (7, 7, 0, 3, {}, range(-2, 13)),
        (7, 7, 0, 13, {}, range(-2, 20)),
        # The best window has an error of twice the noise over its finest step, 0.25.
        (-7, -7, 0.99e-3 * 7 / 8, 3, {}, range(-2, 13)),
        (-7, -7, 1.01e-3 * 7 / 8, 3, {}, range(-3, 20)),
        (7, 7, 9, 10, {}, range(-3, 20)),
        (7, 7, 9, 3, {"radius": 3}, range(20)),
        (0, 0, 9, 3, {}, range(-2, 13)),
        (0, 7, 9, 3, {}, range(-3, 20)),
        (0, -7, 9, 3, {}, range(-3, 20)),
        (7, 0, 9, 3, {}, range(-3, 20)),
    ],
)
def test_a_thorough_estimate_takes_all_steps_only_for_want_of_three_digits(
    slope, claimed, noise, level, options, levels
):
    seen = []

    def line(x):
        seen.append(float(x))
        return slope * x + 0.3

    estimator, point = estimator_of(line, lambda x: claimed, 0.0, 1, typical_x=11, **options)
    estimator.calibrations[point] = Calibration(level, floats(noise / (0.3 + abs(claimed))), inf)
    estimate = estimator.thorough(point.along_column(0))
    assert estimate.is_thorough
    assert_close(estimate.slope, [slope])
    assert_close(sorted(x for x in seen if x > 0)[::-1], [0.25 / 3.1**each for each in levels])


@pytest.mark.parametrize("fast", [False, True])
def test_a_quick_estimate_is_one_window_with_the_calibrated_noise(fast):
    estimator, point = estimator_of(lambda x: 7 * x, lambda x: 5.0, fast=fast)
    estimator.calibrations[point] = Calibration(3, floats(3e-6), inf)
    estimator.function.calls = 0
    [estimate] = estimator.quick([point.along_column(0)])
    assert_close(estimate.slope, [28])
    assert_close(estimate.error, 2 * 3e-6 * (21 + 20) / STEPS[5])
    assert (estimate.is_thorough, estimator.function.calls) == (fast, 6)


@pytest.mark.parametrize(
    ("kink", "error", "has_kink"),
    [(4.6, 5, True), (4.5, 5, False), (4.4, 5, False), (8.5e-4, 9e-4, True), (8.3e-4, 9e-4, False)],
)
def test_a_point_is_on_a_kink_that_is_notable_and_fills_the_error(kink, error, has_kink):
    estimator, point = estimator_of(lambda x: 7 * x, lambda x: 7.0)
    best = WindowSlopes(*map(floats, (28, error, kink, 0, 0, 1)))
    assert_close(estimator._from_window(point.along_column(0), best).error, [error])
    assert point.has_kink == has_kink


def test_the_error_has_the_rounding_of_the_claim_and_a_sum_on_a_kink_says_nothing():
    def error(**options):
        sides = np.sum, lambda x: floats([7.3, 0.3])
        estimator, point = estimator_of(*sides, floats([3, 5]), **options)
        point.has_kink = "fast" in options
        direction = Direction(point, np.arange(2), floats([-12, 5]))
        return estimator._estimate(direction, floats(9), floats(3e-14), True).error

    assert_close(error(), [3e-14 + 4 * EPSILON * 7.3 * 13])
    assert_close(error(rtol=0.03), [3e-14])
    assert_close(error(fast=True), [inf])


@pytest.mark.parametrize(("order", "derivative"), [(2, 12 * 9), (3, 24 * -3)])
def test_an_estimate_of_a_higher_order_is_always_thorough(order, derivative):
    estimator, point = estimator_of(lambda x: x**4, lambda x: 7.3, order=order)
    [estimate] = estimator.quick([point.along_column(0)])
    assert estimate.is_thorough
    assert_close(estimate.slope, [derivative * 4**order], 1e-7)


def test_a_second_derivative_along_a_move_weighs_every_entry_of_the_hessian():
    sides = lambda x: x[0] ** 3 * x[1], lambda x: np.ones((2, 2))
    estimator, point = estimator_of(*sides, floats([-3, 5]), order=2)
    hessian = floats([[-90, 27], [27, 0]])
    direction = estimator.random_direction(point)
    move = direction.move
    assert_close(estimator.thorough(direction).slope, [move @ hessian @ move], 1e-7)
    entries = [estimator.thorough(point.along_column(column)).slope[0] for column in range(4)]
    assert_close(entries, 16 * hessian.ravel(), 1e-7, atol=1e-7)
