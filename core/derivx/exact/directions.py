"""Derivatives on a break, from verdicts along straight lines through the point."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, product
from math import comb, factorial, prod

from derivx.errors import listed
from derivx.exact.values import exact_value
from derivx.exact.verdict import Slope, Verdict, judge
from derivx.graph.expr import ZERO, Expr, node, number
from derivx.graph.layout import Layout
from derivx.graph.walk import Failure
from derivx.lazy import lazy
from derivx.numbers.constants import Constants

Mix = Sequence[tuple[Fraction | int, dict[str, int]]]
"""A weighted sum of directional derivatives."""

_SLANTS = ((1, 1), (1, -1), (1, 2), (3, 1), (-2, 1), (1, -3))
_SEEDED_SLANTS = 12
_MANY_NAMES = 8


def polarised(names: Sequence[str]) -> Mix:
    """A partial derivative as a sum of directional ones of the same order.

    Along a direction d, derivative n is a polynomial of degree n in d. A forward difference of it
    at d = 0, taken in the parts of d as the names say, leaves n! times the partial derivative.
    """
    counts = Counter(names)
    if len(counts) < 2:
        return [(Fraction(1), dict.fromkeys(counts, 1))]
    mix = []
    for parts in product(*(range(count + 1) for count in counts.values())):
        ways = prod(map(comb, counts.values(), parts))
        weight = Fraction((-1) ** (len(names) - sum(parts)) * ways, factorial(len(names)))
        if direction := {name: part for name, part in zip(counts, parts, strict=True) if part}:
            mix.append((weight, direction))
    return mix[::-1]


def _slanted(names: Sequence[str], a: int, b: int) -> Mix:
    """A mixed second derivative, from those along (a, b) and along the two axes."""
    first, second = names
    return [
        (Fraction(1, 2 * a * b), {first: a, second: b}),
        (Fraction(-a, 2 * b), {first: 1}),
        (Fraction(-b, 2 * a), {second: 1}),
    ]


@lru_cache(maxsize=64)
def _terms_by_name(total: Expr) -> dict[str, dict[Expr, int]]:
    """For each name, the terms of a sum that hold it, and how often each is added."""
    signed = []
    while total.op in ("+", "-"):
        signed.append((total.args[1], 1 if total.op == "+" else -1))
        total = total.args[0]
    found: dict[str, dict[Expr, int]] = {}
    for term, sign in [*signed, (total, 1)]:
        for name in term.names:
            counts = found.setdefault(name, {})
            counts[term] = counts.get(term, 0) + sign
    return found


def _moving_terms(total: Expr, names: Iterable[str]) -> dict[Expr, int]:
    index = _terms_by_name(total)
    return {term: count for name in names for term, count in index.get(name, {}).items()}


def mixed(mix: Mix, slopes: Sequence[Slope]) -> Expr | None:
    total = None
    for (weight, _), slope in zip(mix, slopes, strict=True):
        if not isinstance(slope, Expr):
            return None
        term = slope * weight.numerator / weight.denominator
        total = term if total is None else total + term
    return total


def _diagonals(count: int) -> Sequence[Sequence[int]]:
    if count <= 2:
        return _SLANTS * (count == 2)
    import random  # slow to load, and a smooth point does not need it

    draw = random.Random(0)
    seeded = (draw.choices((-3, -2, -1, 1, 2, 3), k=count) for _ in range(_SEEDED_SLANTS))
    return [[1] * count, *seeded]


def _predicted(direction: dict[str, int], order: int) -> Mix:
    """The derivative along a direction, as a gradient or a Hessian gives it."""
    mix: list[tuple[Fraction | int, dict[str, int]]]
    mix = [(part**order, {name: 1}) for name, part in direction.items()]
    if order != 2:
        return mix
    for pair in combinations(direction, 2):
        factor = 2 * direction[pair[0]] * direction[pair[1]]
        mix += [(factor * weight, way) for weight, way in polarised(pair)]
    return mix


def are_separate(output: Expr, names: Sequence[str]) -> bool:
    """Whether no term of the output holds both names."""
    first, second = (_moving_terms(output, [name]).keys() for name in names)
    return first.isdisjoint(second)


class Directions:
    def __init__(self, point: Mapping[str, Expr], side: str | None, constants: Constants) -> None:
        self.point = point
        self.side = side
        self.constants = constants
        self._verdicts: dict[object, Verdict] = {}

    @lazy
    def _has_value(self) -> Callable[..., bool]:
        return cache(self._find_value)

    def verdict(self, output: Expr, direction: dict[str, int], order: int) -> Verdict:
        key = (output, order, *direction.items())
        if key not in self._verdicts:
            moving = self._moving(output, direction)
            found = judge(moving, self.point, direction, order, self.side, self.constants)
            self._verdicts[key] = found
        return self._verdicts[key]

    def _moving(self, output: Expr, direction: dict[str, int]) -> Expr:
        """Of a long sum that has a value, the terms that move: the rest change no verdict."""
        if len(output.names) <= max(_MANY_NAMES, len(direction)) or not self._has_value(output):
            return output
        total = ZERO
        for term, count in _moving_terms(output, direction).items():
            total = node("+", total, term if count == 1 else node("*", number(count), term))
        return total

    def _find_value(self, output: Expr) -> bool:
        try:
            exact_value(output, self.point, self.constants)
        except Failure:
            return False
        return True

    def _vanishes(self, output: Expr, mix: Mix, order: int) -> bool:
        verdicts = [self.verdict(output, direction, order) for _, direction in mix]
        total = mixed(mix, [v.sided[1] if v.kind == "ok" else None for v in verdicts])
        return total is not None and not self.constants.sign(total)

    def mixed_fault(self, output: Expr, names: Sequence[str]) -> str | None:
        """Polarisation holds only if a Hessian exists, and then gives one value at every slant."""
        if are_separate(output, names):
            return None
        for a, b in _SLANTS[1:]:
            gap = [*_slanted(names, a, b), *((-w, way) for w, way in polarised(names))]
            if not self._vanishes(output, gap, 2):
                way = f"{names[0]} by {a}, {names[1]} by {b}"
                return f"moving {way} does not bear out the curvature that a Hessian would predict"
        return None

    def joint_fault(self, output: Expr, layout: Layout) -> str | None:
        """Partial derivatives on a break prove no gradient: look for a direction that fails."""
        names = [name for name in layout.wrt if name in output.names]
        for slant in _diagonals(len(names)):
            direction = dict(zip(names, slant, strict=True))
            verdict = self.verdict(output, direction, layout.order)
            fits = verdict.kind == "ok" and all(
                self._vanishes(output, [(-1, direction), *_predicted(direction, order)], order)
                for order in range(1, layout.order + 1)
            )
            if not fits and verdict.kind != "unproven":
                way = listed(f"{name} by {part}" for name, part in direction.items())
                fault = verdict.reason or "the function does not change as they predict"
                cause = f"the partial derivatives exist, but no {layout.kind} does"
                return f"{cause}: moving {way}, {fault}"
        return None
