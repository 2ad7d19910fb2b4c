"""Verdicts on made-up estimates, to each side of every limit."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy import inf, nan
from pieces import QUIET, assert_close, estimate_of, floats, plain_point

from derivx.check.judge.confirmation import confirmation
from derivx.check.judge.evidence import ColumnJudge
from derivx.check.judge.quantiles import median, quantile
from derivx.check.measure.estimates import Measurements
from derivx.check.measure.roughness import Roughness
from derivx.check.thresholds import Steadiness
from derivx.problem.options import Options

pytestmark = QUIET

SLOPES = (-7, 5, 30, -11, 13, 17, -3)
LINEAR = (-7, -7, -7)
SMOOTH = (0, 0)


def judge_of(estimates, roughness=(inf, inf), formula=None, **options):
    found = Measurements(list(dict.fromkeys(estimate.point for estimate in estimates)))
    for estimate in estimates:
        found.add(estimate)
    setting = SimpleNamespace(options=Options.read(options), has_proven_slopes=bool(formula))
    judge = ColumnJudge(SimpleNamespace(setting=setting), found)
    judge.paths = SimpleNamespace(roughness=lambda column: Roughness(*map(floats, roughness)))
    return judge


def evidence_of(shortfalls, errors=0, slopes=SLOPES, **more):
    """At each point, the claim's shortfall and the error are shares of the slope."""
    rows = zip(slopes, shortfalls, errors + np.zeros(len(shortfalls)), strict=False)
    estimates = [
        estimate_of(slope, slope * (1 - shortfall), abs(slope) * error)
        for slope, shortfall, error in rows
    ]
    return judge_of(estimates, **more).evidence(0)


def about(share):
    return [share, 1.04 * share, 0.96 * share]


def scattered(share):
    return [share, 1.5 * share, 0.7 * share]


# The shortfalls of a claim that is wrong, of one that is not, and the circumstances.
LIMITS_OF_WRONG = {
    "large at a lone point": ([3.1e-3], [2.9e-3], {}),
    "gross at one of two": ([0.31, 0], [0.29, 0], {}),
    "large beside exact points": ([3.1e-3, 0, 0], [2.9e-3, 0, 0], {}),
    "gross beside poor points": ([0.31, 1e-3, 2e-3], [0.29, 1e-3, 2e-3], {}),
    "1000 times the better points": (
        [0.051, 0, 2e-5, 7e-4, 9e-4],
        [0.049, 0, 2e-5, 7e-4, 9e-4],
        {"errors": 3e-5},
    ),
    "fast, at most of four": ([4e-3, 5e-3, 7e-3, 0], [4e-3, 0.9, 2e-3, 0], {"fast": True}),
    "fast, at most of three": ([4e-3, 5e-3, 0], [0.9, 0, 0], {"fast": True}),
    "beyond a tolerance": ([1e-9, 0], [0, 0], {"rtol": 1e-12}),
    "an exact factor": ([1.1e-7] * 3, [0.9e-7] * 3, {}),
    "an exact factor at enough points": ([2e-3] * 3, [2e-3] * 2, {}),
    "an exact factor at most points": (
        [2e-3, 2e-3, 2e-3, 1e-3, 2.5e-3],
        [2e-3, 2e-3, 2e-3, 1e-3, 2.5e-3, 2.8e-3],
        {},
    ),
    "a factor in linear code": ([1.1e-4] * 3, [0.9e-4] * 3, {"slopes": LINEAR}),
    "a factor in a formula": ([1.1e-7] * 3, [0.9e-7] * 3, {"slopes": LINEAR, "formula": "x"}),
    "a rough factor": (about(3.1e-3), about(2.9e-3), {}),
    "a rough factor above 1": (about(-3.1e-3), about(-2.9e-3), {}),
    "a rough factor in smooth code": (about(3.1e-4), about(2.9e-4), {"roughness": SMOOTH}),
    "no pattern in smooth code": (scattered(1.1e-3), scattered(0.9e-3), {"roughness": SMOOTH}),
    # The median excess is 7.5 times the first shortfall, and 500*3e-5 is explained.
    "beyond roughness": (scattered(2.1e-3), scattered(1.9e-3), {"roughness": (inf, 3e-5)}),
}

LIMITS_OF_INCONCLUSIVE = {
    "notable at a lone point": ([3.1e-4], [2.9e-4], {}),
    "at most points": (scattered(1.6e-3), scattered(1.4e-3), {}),
    "at one point": ([6.1e-3, 0], [5.9e-3, 0], {}),
    "above the error": ([0.061, 0], [0.059, 0], {"errors": 0.03}),
    "in smooth code": (scattered(1.1e-4), scattered(0.9e-4), {"roughness": SMOOTH}),
    "at enough points": ([7e-4] * 3, [7e-4] * 2, {"roughness": SMOOTH}),
    "beyond kinks": (scattered(2.1e-4), scattered(1.9e-4), {"roughness": (3e-6, 0)}),
}


@pytest.mark.parametrize("case", LIMITS_OF_WRONG)
def test_a_claim_is_wrong_only_beyond_the_limit(case):
    beyond, within, circumstances = LIMITS_OF_WRONG[case]
    assert evidence_of(beyond, **circumstances).is_wrong().tolist() == [True]
    assert evidence_of(within, **circumstances).is_wrong().tolist() == [False]


@pytest.mark.parametrize("case", LIMITS_OF_INCONCLUSIVE)
def test_a_claim_is_inconclusive_only_beyond_the_limit(case):
    beyond, within, circumstances = LIMITS_OF_INCONCLUSIVE[case]
    assert evidence_of(beyond, **circumstances).is_inconclusive().tolist() == [True]
    assert evidence_of(within, **circumstances).is_inconclusive().tolist() == [False]


@pytest.mark.parametrize("other_claim", [5, 5.0003])
def test_a_quick_estimate_proves_nothing(other_claim):
    quick = estimate_of(-7, 9)
    quick.is_thorough = False
    assert not judge_of([quick, estimate_of(5, other_claim)]).is_wrong(0)


def test_an_estimate_is_usable_if_it_is_precise_or_has_an_excess():
    evidence = evidence_of([0, 0, 0.7, 0.05], errors=floats([0.03, 0.3, 0.3, 0.03]))
    assert evidence.is_usable[:, 0].tolist() == [True, False, True, True]
    assert_close(evidence.relative_excess[:, 0], [0, 0, 0.4, 0.02])


def test_a_claim_of_zero_is_no_steady_factor_but_a_flipped_sign_is():
    assert not evidence_of([1] * 3)._has_steady_factor()
    assert evidence_of([2] * 3)._has_steady_factor()
    assert evidence_of([3] * 3)._has_steady_factor()
    assert evidence_of([-1] * 3)._has_steady_factor()


def test_the_usual_factor_leaves_out_points_without_a_slope():
    estimates = [estimate_of(slope, claimed) for slope, claimed in [(0, 3), (0, 5), (-8, -11)]]
    assert_close(judge_of(estimates).evidence(0)._usual_deviation, [3 / 8])


@pytest.mark.parametrize(
    ("third", "error", "is_steady"),
    [(0.46, 0.031, True), (0.46, 0.029, False), (0.4, 0.119, True), (0.4, 0.121, False)],
)
def test_a_steady_factor_allows_its_spread_and_an_error_that_can_tell(third, error, is_steady):
    evidence = evidence_of([0.4, 0.4, third], errors=floats([0, 0, error]))
    assert evidence._is_steady(Steadiness(spread=0.075, most_error=0.3)).tolist() == [is_steady]


@pytest.mark.parametrize(("third", "least"), [(1.0069, 1e-4), (1.0071, 1e-7), (0.9929, 1e-7)])
def test_code_is_linear_if_its_slopes_agree_within_both_errors(third, least):
    estimates = [
        estimate_of(slope * scale, 0, 0.021 * scale, plain_point(0, scale).along_column(0))
        for slope, scale in [(-7, 4), (-7, 0.5), (-7 * third, 8)]
    ]
    assert judge_of(estimates).evidence(0)._least_deviation().tolist() == [least]


@pytest.mark.parametrize(("of_steepest", "size"), [(0, 3), (7e-6, 7), (0.05, 80)])
def test_a_small_entry_is_held_to_less_if_the_steepest_shows_a_solver(of_steepest, size):
    point = plain_point([-0.6, -200, 0])
    judge = judge_of(
        [
            estimate_of(-3, -2.4, direction=point.along_column(0)),
            estimate_of(-800 - of_steepest, -800, direction=point.along_column(1)),
            estimate_of(9000, 0, 5000, direction=point.along_column(2)),
        ]
    )
    assert_close(judge.evidence(0)._usual_excess_of_entry(), [0.6 / size], 1e-6)


def test_quantiles_round_down_among_the_chosen_rows():
    values = floats([[9, -3, 4], [-5, 8, 4], [7, 6, 4], [3, 5, 4], [4, -9, 4], [8, -7, 4]])
    among = np.array([[1, 1, 0]] * 5 + [[1, 0, 0]], bool)
    assert_close(median(values, among), [4, 5, nan])
    assert_close(quantile(values, among, 0.25), [3, -3, nan])
    assert_close(quantile(values, among, 1), [9, 8, nan])


def confirmation_of(rows, steepest, **options):
    """Each row has a slope, a claim and an error. Another column is the steepest."""
    direction = plain_point([0, steepest / 4]).along_column(0)
    estimates = [estimate_of(*row, direction, **options) for row in rows]
    return np.ravel(confirmation(estimates, Options.read(options)))


@pytest.mark.parametrize(
    ("rows", "steepest", "options", "digits", "is_confirmed", "hidden"),
    [
        ([(-7, -7, 0.06)], 7, {}, 2, True, 0),
        ([(-7, -7.05, 0.03)], 7, {}, nan, False, 0.02),
        ([(-7, -7, 6e-3), (7, 7, 6e-6), (7, 7, 6e-9), (7, 7, 3)], 7, {}, 6, True, 0),
        ([(-7, -7, 6e-5)], 7, {"min_digits": 5}, 5, True, 0),
        ([(-7, -7, 6e-4)], 7, {"min_digits": 5}, 4, False, 0),
        ([(-7, -7, 0.6)], 7, {"min_digits": 1}, 1, True, 0),
        ([(0, 0.25, 2.75), (0, 0, 9)], 300, {}, nan, True, 0.75),
        ([(0, 0.25, 2.77)], 300, {}, nan, False, 0.755),
        ([(0, 0, 2.9e-4)], 30, {"min_digits": 5}, nan, True, 2.9e-4 / 4),
        ([(0, 0, 3.1e-4)], 30, {"min_digits": 5}, nan, False, 3.1e-4 / 4),
        ([(0, 0, 0.039)], 0, {}, nan, True, 0.039 / 4),
        ([(0, 0, 0.041)], 0, {}, nan, False, 0.041 / 4),
        ([(0, 0, 0.006)], 0.5, {}, nan, False, 0.0015),
        ([(0, 0, 2.9e-8)], 300, {}, nan, True, 0),
        ([(0, 0, 3.1e-8)], 300, {}, nan, True, 3.1e-8 / 4),
        # With a tolerance, the gap must be within it, and the error too, or else below 1%.
        ([(-8, -9, 0.5)], 7, {"rtol": 0.125}, 0, True, 0),
        ([(-8, -9.1, 0.5)], 7, {"rtol": 0.125}, nan, False, 0.4),
        ([(-8, -8, 1)], 7, {"rtol": 0.125}, nan, True, 0.25),
        ([(-8, -8, 1.2)], 7, {"rtol": 0.125}, nan, False, 0.3),
        ([(-5, -5, 0.5)], 7, {"rtol": 0.125}, nan, True, 0.125),
        ([(-8, -8, 0.076)], 7, {"rtol": 1e-6}, 2, True, 0),
        ([(-8, -8, 0.084)], 7, {"rtol": 1e-6}, nan, False, 0.021),
        ([(-8, -8.004, 0)], 7, {"rtol": 1e-6}, nan, False, 0.001),
        ([(0, 0, 0.04)], 7, {"rtol": 1e-6}, nan, True, 0.01),
    ],
)
def test_a_claim_is_confirmed_by_its_digits_or_as_small_beside_the_steepest(
    rows, steepest, options, digits, is_confirmed, hidden
):
    assert_close(confirmation_of(rows, steepest, **options), [digits, is_confirmed, hidden])
