"""Kernels in long doubles. Each gives the value and its absolute error, or NaN for both."""

from math import factorial
from typing import Any

import numpy as np

_LONG = np.longdouble
# The numbers of terms suit a 64-bit mantissa, so a longer one gains nothing.
_EPSILON = max(np.finfo(_LONG).eps, _LONG(2) ** -63)
_PI = 4 * np.arctan(_LONG(1))

_HANKEL_TERMS, _HANKEL_FROM = 32, 15
# Where Hankel's expansion is worse than this, against the waves' height, SciPy does as well.
_HANKEL_WORST = 1e-14
# The rule's error is about exp(-(pi/step)**2) = 4e-23, and the first weight left out is 1e-24.
_STEP, _NODES = _LONG(7) / 16, 16
_TAYLOR_REACH, _TAYLOR_TERMS = 0.5, 15  # the first term left out is 1e-23
_PLACES = (np.arange(_NODES, 0, -1) * _STEP) ** 2
_WEIGHTS = np.exp(-_PLACES)
_TAYLOR = [1 / _LONG(factorial(k) * (2 * k + 1)) for k in reversed(range(_TAYLOR_TERMS))]


def _hankel(n: Any, u: Any, quarter_turns: int) -> tuple[Any, Any]:
    """DLMF 10.17.3. By 10.17(iii), P and Q are each within their first term left out."""
    applies = (u > _HANKEL_FROM) & (abs(n) <= _HANKEL_TERMS - 2)
    if not np.any(applies):
        return (np.full(np.shape(applies), np.nan, _LONG),) * 2
    u = np.where(applies, u, 1)  # long-double arithmetic on NaN is very slow
    weights = [_LONG(1)]
    for k in range(1, _HANKEL_TERMS + 2):
        weights.append(weights[-1] * (2 * n - (2 * k - 1)) * (2 * n + (2 * k - 1)) / (8 * k))
    ratio, reach = -1 / (u * u), np.float64(1 / u)
    p = q = _LONG(0)
    for k in range(_HANKEL_TERMS - 2, -1, -2):
        p, q = p * ratio + weights[k], q * ratio + weights[k + 1]
    # Term k has been through at most 8*k roundings, and the phase and the height add 12 epsilons.
    slack: Any = 0.0
    for k in range(_HANKEL_TERMS + 1, -1, -1):
        share = 1 if k >= _HANKEL_TERMS else (4 * k + 12) * _EPSILON
        slack = slack * reach + np.float64(abs(weights[k]) * share)
    # Only the small part of the phase is rounded: the library reduces u exactly.
    turns = n / 2 - 2 * np.rint(n / 4) + (2 * quarter_turns + 1) / 4
    cos, sin, q = np.cos(_PI * turns), np.sin(_PI * turns), q / u
    height = np.sqrt(2 / _PI / u)
    value = height * ((p * cos + q * sin) * np.cos(u) + (p * sin - q * cos) * np.sin(u))
    applies = applies & (slack < _HANKEL_WORST)
    return np.where(applies, value, np.nan), np.where(applies, height * slack, np.nan)


def besselj(n: Any, u: Any) -> tuple[Any, Any]:
    return _hankel(n, u, 0)


def bessely(n: Any, u: Any) -> tuple[Any, Any]:
    return _hankel(n, u, 1)


def erfc(u: Any) -> tuple[Any, Any]:
    """The trapezoidal rule on DLMF 7.7.1, with its pole's residue (Chiarella and Reichel, 1968)."""
    x = np.maximum(abs(u), _TAYLOR_REACH)
    square = x * x
    total = _LONG(0)
    for place, weight in zip(_PLACES, _WEIGHTS, strict=True):
        total = total + weight / (place + square)
    tail = 2 * _STEP / _PI * np.exp(-square) * (x * total + 1 / (2 * x))
    pole = 2 / (np.exp(2 * _PI / _STEP * np.minimum(x, _PI / _STEP)) - 1)
    tail = tail - np.where(x < _PI / _STEP, pole, 0)
    series, falling = _LONG(0), -u * u
    for coefficient in _TAYLOR:
        series = series * falling + coefficient
    near = 1 - 2 / np.sqrt(_PI) * u * series
    value = np.where(abs(u) < _TAYLOR_REACH, near, np.where(u < 0, 2 - tail, tail))
    # The exponential magnifies the rounding of the square, and of a scaled argument.
    return value, _EPSILON * (8 * value + 3 * square * tail)


def normcdf(u: Any) -> tuple[Any, Any]:
    value, error = erfc(-u * np.sqrt(_LONG(0.5)))
    return value / 2, error / 2
