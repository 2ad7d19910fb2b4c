"""The words for a slip, from made-up slopes and claims."""

import math

import numpy as np
import pytest
from numpy import nan
from pieces import QUIET, assert_close, claim_of, estimate_of, floats, plain_point

from derivx.check.judge.comparison import ComparisonTable
from derivx.check.judge.entries import EntryNames
from derivx.check.judge.slips import _measured, slips
from derivx.check.judge.worst import mismatch, worst_entry
from derivx.check.measure.estimates import Measurements

pytestmark = QUIET

SLOPES = floats([-7, 5, 30])
FACTOR = "off by a constant factor of "


def names_of(outputs, variables):
    claim = claim_of(lambda x: np.ones(outputs).squeeze(), np.ones_like, np.ones(variables))
    return EntryNames(claim.setting, claim.function)


def table_of(slopes, claims, errors=0, x=3, shape=(1, 1)):
    """Each argument has an item for each point. `shape` is that of the Jacobian."""
    slopes, claims = (np.reshape(floats(each), (-1, *shape)) for each in (slopes, claims))
    by_variable = (shape[1], len(slopes))
    errors, xs = (np.broadcast_to(floats(each).T, by_variable).T for each in (errors, x))
    found, wrong = Measurements(), {}
    for slope, claimed, error, at in zip(slopes, claims, errors, xs, strict=True):
        point = plain_point(claimed, x=at)
        found.points.append(point)
        for column in range(shape[1]):
            numbers = 4 * slope[:, column], 4 * claimed[:, column], 4 * error[column]
            estimate = estimate_of(*numbers, point.along_column(column))
            found.add(estimate)
            wrong[estimate] = estimate.excess > 0
    return ComparisonTable(found, wrong, names_of(*shape))


@pytest.mark.parametrize(
    ("factor", "name"),
    [
        (-math.pi, "-pi"),
        (0.15915494, "1/(2*pi)"),
        (0.01745329, "pi/180"),
        (-57.29578, "-1/(pi/180)"),
        (2.302585, "log(10)"),
        (1.442695, "1/(log(2))"),
        (0.7071068, "1/(sqrt(2))"),
        (-5 / 12, "-5/12"),
        (1 / 2, "1/2"),
        (7, "7"),
        (5 / 13, "0.384615384615"),
        (3.1416, "3.1416"),
        (1.0031, "1.0031"),
        (0.9969, "0.9969"),
        (0.9971, "0.9971, perhaps from a rounded constant"),
        (1.0000003, "1.0000003, perhaps from a rounded constant"),
    ],
)
def test_a_constant_factor_has_its_usual_name(factor, name):
    assert slips(table_of(SLOPES, factor * SLOPES)) == [FACTOR + name]


OFFSET = "off by the constant -0.3, as if a term were dropped or added"
SMALL = "the errors are small, perhaps from a rounded constant"


@pytest.mark.parametrize(
    ("claims", "errors", "words"),
    [
        ([7, -5, -30.059], 0.03, ["the sign is flipped"]),
        ([7, -5, -31], 0.03, []),
        ([7, -5, -30.061], [0, 0, 0.03], [FACTOR + "-1"]),
        ([7, -5, -30 - 2.9e-8], 0, ["the sign is flipped"]),
        ([7, -5, -30 - 3.1e-8], 0, []),
        # The factor comes from the relatively most precise point. It allows 2*(1 + 5) errors.
        ([35.35, -25, -150], [0.03, 0.03, 0.05], [FACTOR + "-5"]),
        ([35.37, -25, -150], [0.03, 0.03, 0.05], []),
        ([-7.359, 4.7, 29.7], [0.03, 0.001, 0.002], [OFFSET]),
        ([-7.361, 4.7, 29.7], [0.03, 0.001, 0.002], []),
        ([-7.3, 4.7, 30], 0, []),
        ([-21, 5, 30], 0, []),
        ([-21, 15, 30], 0, [FACTOR + "3"]),
        ([-7.001, 5 * 0.9971, 30.01], 0, [SMALL]),
        ([-7.001, 5 * 0.9971, 33], 0, [SMALL.replace("the", "most")]),
        ([-7.001, 5 * 0.9969, 33], 0, []),
        ([0, 0, 30], 0, ["the claim is 0, as if a term were dropped"]),
        ([nan, nan, 30], 0, ["the claim is undefined where the function is smooth"]),
        ([nan, 0, 30], 0, []),
    ],
)
def test_a_pattern_is_named_only_if_it_fits_within_the_errors(claims, errors, words):
    assert slips(table_of(SLOPES, claims, errors)) == words


def test_a_matrix_may_be_transposed():
    jacobian = floats([[3, -5, 7], [11, 13, -17]])
    [words] = slips(table_of(jacobian, jacobian.T, shape=(2, 3)))
    assert words.startswith("the Jacobian is transposed")


SWAPPED = "entries are swapped: df/dx[0] holds the value of df/dx[2], "


@pytest.mark.parametrize(
    ("last", "error", "is_swap"),
    [
        (-30.029, 0.03, True),
        (-29.971, 0.03, True),
        (-30.031, 0.03, False),
        (-30 - 2.9e-8, 0, True),
        (-30 - 4e-8, 0, False),
    ],
)
def test_entries_are_swapped_if_each_has_the_other_value_at_every_point(last, error, is_swap):
    table = table_of([[3, 5, 7], [-30, 9, 4]], [[7, 5, 3], [4, 9, last]], error, shape=(1, 3))
    swapped = SWAPPED + "df/dx[2] holds the value of df/dx[0]"
    assert slips(table) == [swapped if is_swap else "the errors are all in df/dx[0], df/dx[2]"]


def where_wrong(wrong, right):
    """The words after those for a claim of 0, given the points at which it is wrong and right."""
    x = floats([*wrong, *right]).reshape(len(wrong) + len(right), -1)
    claims = np.full_like(x, 7)
    claims[: len(wrong)] = 0
    return slips(table_of(np.full_like(x, 7), claims, x=x, shape=(1, x.shape[1])))[1:]


@pytest.mark.parametrize(
    ("wrong", "right", "region"),
    [
        ([-0.3], [0], "x[0] < 0"),
        ([0.3, 5], [-0.7], "x[0] > 0"),
        ([0], [0.3], None),
        ([-3], [-0.3], None),
        ([-3], [], None),
        ([-9, -7, -5], [-4, 3, 5], "x[0] <= -5, of the points tried"),
        ([9, 7, 5.5], [4, 3, -5], "x[0] >= 5.5, of the points tried"),
        ([9, 8, 7, 6], [5, 4, 3, -5], "x[0] >= 6, of the points tried"),
        ([9, 7], [4, 3, -5], None),
        ([9, 7, 4], [4, 3, -5], None),
        ([[3, 5], [-3, 7]], [[3, -5], [-3, -7]], None),
        ([[3, 5], [-3, 7], [4, 4]], [[3, -5], [-3, -7], [4, -4]], "x[1] > 0"),
    ],
)
def test_a_region_is_named_if_enough_points_lie_to_each_side(wrong, right, region):
    assert where_wrong(wrong, right) == ([f"wrong only for {region}"] if region else [])


@pytest.mark.parametrize(
    ("x", "is_named"),
    [
        ([[-0.3, 0], [5, -7]], True),
        ([[0, 3], [5, -7]], False),
        ([[-3, -0.3], [5, -7]], False),
    ],
)
def test_each_entry_may_be_wrong_where_its_own_variable_is_negative(x, is_named):
    words = slips(table_of([[3, 5], [7, 9]], [[0, 5], [7, 0]], x=x, shape=(1, 2)))
    assert ("each entry is wrong only where its variable is < 0" in words) == is_named


def test_the_worst_entry_has_the_largest_relative_gap_and_is_the_earliest_of_its_like():
    def worst(*claims):
        estimates = [estimate_of([3, -50], [-3, claimed]) for claimed in claims]
        wrong = {estimate: np.array([False, True]) for estimate in reversed(estimates)}
        estimate, output = worst_entry(wrong, [each.point for each in estimates])
        return estimates.index(estimate), output

    assert worst(-30, -80) == (0, 1)
    assert worst(-30.1, -30) == (0, 1)
    assert worst(-30.3, -30) == (1, 1)
    assert worst(50, nan) == (1, 1)


def test_a_mismatch_is_in_the_units_of_the_user():
    estimate = estimate_of([9, -28], [9, -21], floats([5, 0.6]), rtol=0.05)
    found = mismatch(estimate, 1, names_of(2, 1))
    assert (found.entry, found.expected, found.claimed) == ("df[1]/dx[0]", "-7.0", "-5.25")
    assert_close([found.tolerance, found.relative_error], [0.15 + 0.35, 0.25])


def test_a_rough_factor_keeps_the_digits_that_tell_it_from_1():
    assert _measured(1.00234567, 0.5, differs_from=1) == "1.002"
