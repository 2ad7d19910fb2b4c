"""The slopes of a formula beside a claim, and the roughness of code."""

import numpy as np
import pytest
from numpy import inf, nan
from numpy.polynomial import Chebyshev
from pieces import QUIET, assert_close, claim_of, floats, point_of

from derivx.check.measure import proven
from derivx.check.measure.roughness import RoughnessPaths
from derivx.exact.derivatives import Finding
from derivx.exact.digits import Proven

pytestmark = QUIET

EPSILON = 2.0**-52


def estimates_of(function, claimed, at, scale=4, **options):
    claim = claim_of(function, claimed, at, **options)
    return proven.proven_estimates(claim.setting, claim, point_of(claim, scale=scale))


def numbers_of(estimate):
    return np.ravel([estimate.slope, estimate.claimed, estimate.largest_term, estimate.error])


def test_right_code_may_round_its_own_value_and_that_of_f():
    by_x, by_y = estimates_of("x^2*y/10", lambda x, y: [x * y / 5, x * x / 10], "x=-3,y=7", 8)
    assert_close(numbers_of(by_x), [-33.6, -33.6, 33.6, 4 * EPSILON * (33.6 + 6.3)])
    assert_close(numbers_of(by_y), [7.2, 7.2, 7.2, 4 * EPSILON * (7.2 + 6.3)])


@pytest.mark.parametrize(("gap", "by_x"), [(3.9e-12, 0), (4.5e-12, 8), (-4.5e-12, 8), (5, 8)])
def test_code_that_is_off_in_twelve_digits_may_also_have_rounded_x(gap, by_x):
    [estimate] = estimates_of("0.7*x^2", lambda x: 1.4 * x + gap, -3, scale=8)
    roundings = 4 * (8 * abs(gap - 4.2) + 6.3) + by_x * 1.4 * 8 * 8
    assert_close(estimate.error, [roundings * EPSILON])


@pytest.mark.parametrize(("bounds", "change"), [("x=-3:", 3.1), ("x=:-3", 0.7), ("x=-3:-3", 0)])
def test_the_claim_is_tried_beside_x_only_within_the_bounds(bounds, change):
    claim = claim_of("x", lambda x: 0.3 + max(3.1 * (x + 3), -0.7 * (x + 3)), -3, bounds=[bounds])
    found = proven._by_rounding_x(claim, point_of(claim))
    assert_close(np.ravel(found), [8 * EPSILON * 4 * change])


def test_a_tolerance_takes_the_place_of_the_error():
    [estimate] = estimates_of("x^2", lambda x: 3.1 * x, -3, rtol=0.03)
    assert_close(numbers_of(estimate), [-24, -37.2, 37.2, 0])


def test_two_formulas_keep_their_proven_digits_by_column():
    by_x, by_y = estimates_of("[x*y, x^2]", "[y, x, 5*x, 9]", "x=-3,y=7")
    assert_close(numbers_of(by_x), [28, -24, 28, -60, 28, 60, 0, 0])
    assert [(slope.double, claimed.double) for slope, claimed in by_y.proven] == [(-3, -3), (0, 9)]


@pytest.mark.parametrize(
    ("slope", "claimed", "doubles"),
    [
        ("-3e+20", "7e+22", (-3e20, 7e22)),
        ("-3e+900", "7e+903", (-3, 7000)),
        ("3e-900", "-7e-903", (3, -0.007)),
        ("3e+900", "7", (3, 7e-300)),
        ("-3", "7e+900", (-3, 7e300)),
        ("3e+310", "7e+305", (3, 7e-5)),
        ("3e-305", "7e-310", (3, 7e-5)),
        ("3e-320", "7e-100", (3, 7e220)),
        ("0", "-7e+900", (0, -7)),
        ("-3", None, (-3, nan)),
    ],
)
def test_numbers_beyond_doubles_are_compared_in_a_common_unit(slope, claimed, doubles):
    numbers = [text and Proven(float(text), text, text) for text in (slope, claimed)]
    assert_close(proven._in_common_units(*numbers), doubles)


@pytest.mark.parametrize("claimed", [-3.1, 11.1])
def test_at_a_kink_a_claim_is_wrong_outside_the_one_sided_slopes(claimed):
    [estimate] = estimates_of("4*x + 7*abs(x)", lambda x: claimed, 0)
    assert_close(numbers_of(estimate), 4 * floats([4, claimed, abs(claimed), 7 + 14e-6]), 1e-12)
    assert estimate.point.has_kink


@pytest.mark.parametrize("claimed", [-3.00001, 5, 11.00001, nan, inf])
def test_a_kink_is_skipped_if_the_claim_is_between_its_slopes_or_has_no_value(claimed):
    assert estimates_of("4*x + 7*abs(x)", lambda x: claimed, 0) == "kink"


@pytest.mark.parametrize(
    ("status", "order", "count"), [("kink", 2, 1), ("kink", 1, 0), ("kink", 3, 0), ("jump", 2, 0)]
)
def test_only_a_kink_of_the_claimed_order_has_sides_to_lie_between(status, order, count):
    claim = claim_of("x^3", lambda x: 90.0, 3, order=2)
    findings = [Finding(status, left="3", right="7", order=order)]
    assert len(proven.outside_the_one_sided(claim.setting, point_of(claim), findings)) == count


# Roughness. On Chebyshev's nodes, a polynomial of degree 18 explains nothing of that of degree 19.

NODES = np.cos((np.arange(29) + 0.5) * np.pi / 29)
PEAK = abs(np.cos(19 * np.arccos(NODES))).max()


def roughness_of(in_f, in_claim, far=11.0, function=None, **options):
    """Along a path from x=3 toward `far`, which is at most 0.6 scales long."""
    end = 3 + np.clip(far - 3, -2.4, 2.4)
    ripple = Chebyshev.basis(19, sorted([3, end]))
    claim = claim_of(
        function or (lambda x: 7 * x**5 + in_f * ripple(x)),
        lambda x: x**3 + in_claim * ripple(x),
        3.0,
        **options,
    )
    points = [point_of(claim, far), point_of(claim, 3)]
    return np.ravel(RoughnessPaths(claim, points).roughness(0)) / PEAK


@pytest.mark.parametrize(("far", "length"), [(11, 0.6), (-9, 0.6), (4.2, 0.3)])
def test_roughness_is_what_no_polynomial_explains_in_f_and_the_claim(far, length):
    assert_close(roughness_of(9, -5, far), [9 / length + 4 * 5] * 2, 1e-7)


@pytest.mark.parametrize(
    ("ratio", "is_kink"), [(0.9e-3, False), (1.1e-3, True), (0.09, True), (0.11, False)]
)
def test_roughness_is_that_of_a_kink_if_the_claim_has_the_matching_jump(ratio, is_kink):
    total = 20 * (1 + ratio)
    assert_close(roughness_of(20 * ratio * 0.6, 5), [total, 0 if is_kink else total], 1e-7)


def test_no_kink_explains_roughness_at_a_higher_order():
    assert_close(roughness_of(0.6, 5, order=2), [1 + 16 * 5] * 2, 1e-7)


def test_a_formula_is_rough_only_where_it_has_no_value():
    assert_close(roughness_of(0, 5, function="floor(3*x)*90"), [20, 20], 1e-7)
    assert_close(roughness_of(0, 5, function="sqrt((x - 4)*(x - 5))"), [nan, nan])
