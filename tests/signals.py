"""Signals on [0, 1] with known derivatives, for the tests and the benchmark of sampled data."""

import numpy as np
from numpy import cos, exp, pi, sin, tanh, where

# Each takes complex numbers, since the true slope comes from the complex step.
SMOOTH = {
    "sine": lambda t: sin(2 * pi * 1.3 * t + 0.4),
    "chirp": lambda t: sin(2 * pi * (t + 5 * t**3)),
    "peak": lambda t: exp(-0.5 * ((t - 0.43) / 0.03) ** 2),
    "cooling": lambda t: 20 + 60 * exp(-3 * t),
    "growth": lambda t: tanh(9 * (t - 0.37)),
    "orbit": lambda t: 1 / (1 + 0.7 * cos(9 * t)),
    "damped": lambda t: 2 * exp(-6 * t) * sin(39.5 * t),
}
BROKEN = {
    "corner": lambda t: where(t.real < 0.4137, 0.4137 - t, 2 * (t - 0.4137)) + 0.2 * sin(5 * t),
    "jump": lambda t: (t.real > 0.5871) + 0.5 * sin(4 * t),
}


def slope(f, t):
    return f(t + 1e-30j).imag / 1e-30


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def noisy(f, t, share, seed=0):
    """With normal noise, as a share of the signal's deviation."""
    y = f(t)
    return y + share * y.std() * np.random.default_rng(seed).standard_normal(len(t))
