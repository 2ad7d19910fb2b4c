"""Small checks, built from a function, a flaw in its values and a slip in its claim."""

from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, sin
from pieces import by_values
from scipy import sparse

from derivx import InputError
from derivx.check.checker import check
from derivx.functions.sources import source_of


class Scenario:
    def __init__(self, function, claim, at=None, is_product=False, **options):
        self.function = function
        self.claim = claim
        self.options = by_values(function, {"at": at, **options})
        self.is_product = is_product

    def summary(self):
        """The outcome, and below it what the check did with the code."""
        calls, claim_calls, reports = [], [], []
        function = source_of(_recorded(self.function, calls))
        claim = source_of(_recorded(self.claim, claim_calls))
        try:
            outcome = check(function, claim, self.options, self.is_product, reports.append)
        except InputError as error:
            return f"refused: {error} {error.args[1]}"
        lines = [f"{outcome.verdict}: {outcome.message}", *outcome.details(), *outcome.warnings]
        lines.append(f"f is called {len(calls)} times")
        lines.append(f"the claim is called {len(claim_calls)} times")
        lines.append(f"progress is shown {len(reports)} times")
        for side, values in (("f", calls), ("the claim", claim_calls)):
            if values:
                lines.append(f"{side} is called from {min(values):.4g} to {max(values):.4g}.")
        return "\n".join(lines)


def _recorded(side, first_numbers):
    if isinstance(side, str):
        return side

    def recording(x, *more):
        first_numbers.append(np.ravel(x)[0])
        return side(x, *more)

    return recording


class Curve(NamedTuple):
    """A function and a claim, which both work on each number by itself."""

    function: Any
    claim: Any

    # Flaws in the values, for which the claim is not to blame

    def raised(self, height):
        return self._replace(function=lambda x: self.function(x) + height)

    def with_jumps(self, height):
        """As a solver leaves them. Between them the slope is off by 37 times their height."""
        return self._replace(function=lambda x: self.function(x) + height * (37 * x % 1))

    def with_stairs(self, height):
        """Jumps that leave the slope as it is."""
        return self._replace(function=lambda x: self.function(x) + height * np.floor(37 * x))

    def with_noise(self, size):
        return self._replace(function=lambda x: self.function(x) + size * sin(1e13 * x))

    def rounded(self, decimals):
        return self._replace(function=lambda x: np.round(self.function(x), decimals))

    def in_single(self):
        return Curve(lambda x: np.float32(self.function(x)), lambda x: np.float32(self.claim(x)))

    # Slips in the claim

    def times(self, factor):
        return self._replace(claim=lambda x: self.claim(x) * factor)

    def plus(self, term):
        return self._replace(claim=lambda x: self.claim(x) + term)

    def off_unevenly(self, share):
        return self._replace(claim=lambda x: self.claim(x) * (1 + share * (1 + sin(23 * x) / 2)))

    def off_beyond(self, edge, share):
        return self._replace(claim=lambda x: self.claim(x) * (1 + share * (x > edge)))

    # Checks

    def at(self, x=None, **options):
        return Scenario(self.function, self.claim, x, **options)

    def summed(self, count, last_weight=1, **options):
        """A gradient in `count` variables."""
        weights = np.geomspace(1, last_weight, count)
        return Scenario(
            lambda x: self.function(x) @ weights,
            lambda x: self.claim(x) * weights,
            _point(count),
            **options,
        )

    def mapped(self, count, last_weight=1, **options):
        """A diagonal Jacobian."""
        weights = np.geomspace(1, last_weight, count)
        return Scenario(
            lambda x: self.function(x) * weights,
            lambda x: sparse.diags(self.claim(x) * weights),
            _point(count),
            **options,
        )

    def pulled_back(self, count, **options):
        """The same as a vector-Jacobian product."""
        return Scenario(
            self.function, lambda x, v: v * self.claim(x), _point(count), is_product=True, **options
        )


def _point(count):
    return np.linspace(1, 0.5, count)


SINE = Curve(lambda x: sin(x), lambda x: cos(x))
EXP = Curve(lambda x: exp(x), lambda x: exp(x))
LINE = Curve(lambda x: 3 * x, lambda x: 3 + 0 * x)
FLAT = Curve(lambda x: 0 * x, lambda x: 0 * x)
PARABOLA = Curve(lambda x: (x - 1) ** 2, lambda x: 2 * (x - 1))
LOG = Curve(np.log, lambda x: 1 / x)


def wave(frequency):
    return Curve(lambda x: sin(frequency * x), lambda x: frequency * cos(frequency * x))


def kink(place, size=1):
    return Curve(
        lambda x: exp(x) + size * abs(x - place), lambda x: exp(x) + size * np.sign(x - place)
    )


def ramp(start):
    return Curve(lambda x: np.maximum(x - start, 0), lambda x: np.heaviside(x - start, 0))


def arc(centre, radius):
    """Its domain ends at `radius` from the centre."""
    return Curve(
        lambda x: np.arcsin((x - centre) / radius),
        lambda x: 1 / np.sqrt(radius**2 - (x - centre) ** 2),
    )
