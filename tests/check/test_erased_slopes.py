"""A slope that rounding erased makes no claim wrong, and excuses no wrong claim elsewhere."""

import numpy as np
import pytest
from numpy import exp, log, log1p
from pieces import QUIET, check_derivative
from scipy.special import expit

pytestmark = QUIET


def mixing(p):
    return p @ log(p) - p.sum() * log(p.sum())


ERASED = {
    "entropy of mixing": (mixing, lambda p: log(p / p.sum()), [0.5, 1e-30]),
    "one of two terms": (lambda x: log(1 + x) + x, lambda x: 1 / (1 + x) + 1, 1e-20),
    "in single": (
        lambda x: log(1 + np.float32(x)) + np.float32(x),
        lambda x: 1 / (1 + x) + 1,
        1e-9,
    ),
    "a cosine": (lambda x: 1 - np.cos(x) + x * x, lambda x: np.sin(x) + 2 * x, 1e-12),
    "a steep start": (lambda x: 1 + x * log(x), lambda x: 1 + log(x), 1e-30),
    "a steep end": (lambda x: 1 + (1 - x) * log(1 - x), lambda x: -1 - log1p(-x), 1 - 1e-14),
    "a large constant": (lambda x: (x + 1e20) - 1e20, lambda x: 1.0, 1.0),
    "a large variable": (lambda p: (p[0] + p[1]) - p[1], lambda p: [1, 0], [1, 1e30]),
    "a tail": (lambda x: log(1 + exp(-x)) + exp(-x), lambda x: -expit(-x) - exp(-x), 50.0),
    "a magnified tail": (lambda x: 1e30 * (1 - np.tanh(x)), lambda x: -1e30 / np.cosh(x) ** 2, 30),
    "underflow": (lambda x: exp(-x), lambda x: -exp(-x), 743.0),
}


@pytest.mark.parametrize("mode", [{}, {"radius": 0}], ids=str)
@pytest.mark.parametrize("name", ERASED)
def test_a_right_claim_is_not_wrong(name, mode):
    found = check_derivative(*ERASED[name], **mode)
    assert found.verdict == "inconclusive" or (found.verdict == "passed" and found.warnings)


NOT_ERASED = {
    "constant": (lambda x: 3.0, lambda x: 1.0, 1.0),
    "zero": (lambda x: 0.0, lambda x: 1.0, 1e5),
    "clamped": (lambda x: max(x, 0), lambda x: 1.0, -100.0),
    "one jump": (np.sign, lambda x: 1.0, 1.0),
    "unused": (lambda p: p[0] ** 2, lambda p: [2 * p[0], 1], [1, 1e-20]),
    "seen by wider steps": (lambda x: log(1 + x), lambda x: 2.0, 1e-20),
    "tiny and precise": (lambda x: x * log(x), log, 1e-30),
    "a precise tail": (lambda x: exp(-x), lambda x: -1.01 * exp(-x), 50.0),
}


@pytest.mark.parametrize("name", NOT_ERASED)
def test_a_wrong_claim_stays_wrong(name):
    assert check_derivative(*NOT_ERASED[name]).verdict == "wrong"


def test_steps_within_a_tiny_variable_give_its_slope():
    worst = check_derivative(lambda x: log(x).sum(), lambda x: 2 / x, [1e-30] * 3).worst
    assert worst.relative_error == pytest.approx(1)


def test_the_search_for_an_erased_slope_keeps_within_the_radius():
    seen = []
    assert not check_derivative(lambda x: seen.append(x) or 0.0, lambda x: 1.0, 5.0, radius=0.1)
    assert abs(np.subtract(seen, 5)).max() <= 0.1
