"""Which estimates the search asks for, of an estimator that knows the true gradient."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy import inf
from pieces import QUIET, assert_close, claim_of, estimate_of, floats, plain_point

from derivx.check.measure.estimates import Measurements
from derivx.check.measure.points import Direction
from derivx.check.measure.search import EstimateSearch, _suspicion

pytestmark = QUIET


class KnowingEstimator:
    def __init__(self, gradient):
        self.gradient = floats(gradient)
        self.setting = claim_of(np.sum, np.ones_like, self.gradient).setting
        self.options = self.setting.options
        self.function = SimpleNamespace(calls=0)
        self.thorough_columns = []

    def _along(self, direction, is_thorough):
        claimed, term = direction.claimed()
        slope = self.gradient[direction.columns] @ direction.weights
        estimate = estimate_of(slope, claimed, 0, direction, term)
        estimate.is_thorough = is_thorough
        return estimate

    def quick(self, directions):
        return [self._along(direction, False) for direction in directions]

    def thorough(self, direction):
        self.thorough_columns.append(direction.column)
        self.function.calls += 30
        return self._along(direction, True)


def search_of(gradient, claims, wrong_column=None):
    """`claims` has the claimed gradient at each point."""
    found = Measurements([plain_point(claim) for claim in claims])
    verdicts = SimpleNamespace(is_wrong=lambda column: column == wrong_column)
    return EstimateSearch(KnowingEstimator(gradient), found, verdicts)


@pytest.mark.parametrize(
    ("slope", "claimed", "steepest", "suspicion"),
    [
        (-8, -8, 8, 0),
        (-8, -5, 8, 3 / 8),
        (-5, -8, 8, 3 / 8),
        (-8, -5, 700, 3 / 70),
        (-8, -8 * (1 - 3.1e-4), 8, 3.1e-4),
        # A slight excess ranks below these, by its geometric mean over both sizes.
        (-8, -8 * (1 - 2.9e-4), 8, 3e-4 * 2.9e-4),
        (-8, -6, 8e5, 3e-4 * (2 / 8e4 * 2 / 8) ** 0.5),
        (-8, 6, 8e6, 3e-4 * (14 / 8e5) ** 0.5),
        (-8, -8 * (1 - 1.1e-7), 8, 3e-4 * 1.1e-7),
        (-8, -8 * (1 - 1.1e-10), 8, 3e-4 * 1.1e-10),
        (-8, -8 * (1 - 0.9e-10), 8, 0),
        (-8, -6, 1.6e11, 3e-4 * (1.25e-10 / 4) ** 0.5),
        (-8, -6, 2.1e13, 0),
    ],
)
def test_suspicion_grows_with_the_excess(slope, claimed, steepest, suspicion):
    direction = plain_point([0, steepest / 4]).along_column(0)
    assert_close(_suspicion(estimate_of(slope, claimed, 0, direction)), suspicion, 1e-6)


def test_any_excess_beyond_a_tolerance_is_followed_up_first():
    assert _suspicion(estimate_of(-8, -8.001, rtol=1e-6)) == inf


def test_each_column_goes_to_the_first_smooth_point_where_its_claim_is_not_small():
    claims = [[-3.1, 3, 0, 0.3], [30, 2.9, 0, 90], [5, -30, 0, 70]]
    search = search_of([3] * 4, claims)
    assert [columns for _, columns in search._columns_by_point()] == [[0], [2, 3], [1]]
    search.points[1].has_kink = True
    assert [columns for _, columns in search._columns_by_point()] == [[0], [2], [1, 3]]


@pytest.mark.parametrize(
    ("outputs", "columns", "counts"),
    [(1, 5000, [5000]), (1, 5001, [499, 500]), (7000, 285, [285]), (7000, 4000, [284, 285])],
)
def test_of_very_many_columns_the_largest_and_a_sample_are_chosen(outputs, columns, counts):
    search = search_of([3], [np.ones((outputs, 1))])
    chosen = search._chosen_columns(np.arange(columns) == 77)
    assert len(chosen) in counts
    assert 77 in chosen


@pytest.mark.parametrize("column", [0, 3, 6, None])
def test_bisection_finds_the_column_behind_the_excess_of_a_sum(column):
    gradient = floats([3, -5, 7, 9, -11, 13, 4])
    search = search_of(gradient, [gradient + 0.3 * (np.arange(7) == column)])
    direction = Direction(search.points[0], np.arange(7), np.full(7, 4.0))
    assert search._column_behind(direction) == column


@pytest.mark.parametrize(("shortfall", "count"), [(1e-5, 3), (2.9e-4, 3), (4e-4, 12)])
def test_only_the_worst_few_suspects_are_followed_up(shortfall, count):
    shortfalls = shortfall * (1 + np.arange(20) / 1000)
    search = search_of([7] * 20, [7 * (1 - shortfalls)])
    search._estimate_columns(search.points[0], range(20))
    assert not search._finds_a_fault(above=0)
    assert search.estimator.thorough_columns == list(range(19, 19 - count, -1))


def test_follow_ups_stop_at_the_first_wrong_column():
    search = search_of([7] * 4, [[6, 3, 7, 5]], wrong_column=3)
    search._estimate_columns(search.points[0], range(4))
    assert not search._finds_a_fault(above=2 / 7)
    assert search._finds_a_fault(above=0)
    assert search.estimator.thorough_columns == [1, 3]


@pytest.mark.parametrize(
    ("calls", "columns"), [(0, [3, 0, 4, 1]), (249, [3, 0]), (250, [3]), (279, [3]), (280, [])]
)
def test_spare_calls_go_to_the_estimates_with_the_fewest_digits(calls, columns):
    search = search_of([7] * 5, [7 + floats([6e-4, 6e-6, 6e-9, 6e-3, 6e-5])])
    search._estimate_columns(search.points[0], range(5))
    search.estimator.function.calls = calls  # of 240, and 8 for each variable
    search._spend_spare_calls()
    assert search.estimator.thorough_columns == columns
