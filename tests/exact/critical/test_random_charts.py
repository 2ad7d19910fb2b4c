"""Sign charts against mpmath, on random formulas.

Run this file with a count and a first seed for a longer trial:

    PYTHONPATH=tests python tests/exact/critical/test_random_charts.py 1000 0
"""

import random
import sys
from collections import Counter
from contextlib import suppress
from itertools import pairwise

import mpmath as mp
import pytest

import derivx
from oracle import TooHardError, UndefinedError, evaluate, random_tree, text

DIGITS = 40
SIGNS = {"rising": 1, "convex": 1, "falling": -1, "concave": -1, "constant": 0, "linear": 0}
SMOOTH = ("maximum", "minimum", "neither", "inflection")
FUNCTIONS = ("sin", "cos", "exp", "log", "sqrt", "abs", "atan", "tan", "cbrt", "tanh", "asin")


def exercise(draw, depth):
    """A tree of the functions of a first course."""
    if not depth:
        return draw.choice(["x", "x", "x", ("-", "x", "1"), ("*", "2", "x"), "2", "0.5", "3"])
    roll = draw.random()
    if roll < 0.55:
        return (draw.choice("+-*/*"), exercise(draw, depth - 1), exercise(draw, depth - 1))
    if roll < 0.68:
        return ("**", exercise(draw, depth - 1), draw.choice(["2", "3", "-1", "1.5"]))
    return (draw.choice(FUNCTIONS), exercise(draw, depth - 1))


def number(field):
    return mp.mpf(field["decimal"])


def derivative(tree, x, order):
    """By a central difference, whose error is below 1e-70."""
    h = mp.mpf("1e-90")
    low, high = evaluate(tree, x - h), evaluate(tree, x + h)
    return (high - low) / (2 * h) if order == 1 else (high - 2 * evaluate(tree, x) + low) / h**2


def samples(start, end, count):
    """A grid, and points ever nearer to each end, where a zero hides best."""
    shares = [(k + mp.sqrt(2) - 1) / count for k in range(count)]
    near = [mp.pi * mp.mpf(10) ** -k for k in (2, 3, 5, 9, 20)]
    points = [start + (end - start) * share for share in (*shares, *near, *(1 - t for t in near))]
    margin = max(abs(start), abs(end)) * mp.mpf(10) ** (2 - DIGITS)
    return [x for x in points if start + margin < x < end - margin]


def require_stretch(tree, order, found, stretch, count):
    for x in samples(number(stretch["start"]), number(stretch["end"]), count):
        with suppress(TooHardError):
            if stretch.kind == "outside":
                with pytest.raises(UndefinedError):
                    evaluate(tree, x)
                continue
            value, slope = evaluate(tree, x), derivative(tree, x, order)
            if abs(slope) > mp.mpf("1e-70") * (1 + abs(value)):
                assert mp.sign(slope) == SIGNS[stretch.kind], (stretch.kind, x)
            slack = abs(value) * mp.mpf("1e-38") + mp.mpf("1e-200")
            assert not found.largest or value <= number(found.largest.value) + slack, x
            assert not found.smallest or value >= number(found.smallest.value) - slack, x
            assert not found.slope_bound or abs(slope) <= mp.mpf(found.slope_bound) + 1e-60, x


def require_point(tree, order, point):
    x = number(point.x)
    if point.kind not in SMOOTH or not x:
        return
    # The zero is within the last digit: the derivative changes sign, or is far larger nearby.
    unit = abs(x) * mp.mpf(10) ** (1 - DIGITS)
    here = abs(derivative(tree, x + unit / 7, order))
    farther = max(abs(derivative(tree, x + side * 100 * unit, order)) for side in (-1, 1))
    crosses = derivative(tree, x - unit, order) * derivative(tree, x + unit, order) < 0
    assert crosses or here <= farther / 50 or farther < 1e-70, point
    values = [evaluate(tree, x + side * unit) for side in (-1, 1)]
    slack = abs(values[0]) * mp.mpf("1e-38") + 2 * abs(values[1] - values[0]) + unit
    assert abs(values[0] - number(point.value)) <= slack, point


def trial(tree, order, timeout=10, count=12):
    """The status, once mpmath has agreed with all that is claimed."""
    options = {"critical": True, "range": "-3:4", "order": order, "digits": DIGITS}
    result = derivx.differentiate(text(tree), wrt="x", timeout=timeout, **options)
    found = result.critical
    with mp.workdps(330):
        assert all(a["end"] == b["start"] for a, b in pairwise(found.stretches))
        assert (number(found.stretches[0]["start"]), number(found.stretches[-1]["end"])) == (-3, 4)
        listed = [point.x for point in found.points]
        for before, after in pairwise(found.stretches):
            if {before.kind, after.kind} <= SIGNS.keys():
                assert before["end"] in listed
        for stretch in found.stretches[:30]:
            if stretch.kind != "undecided":
                require_stretch(tree, order, found, stretch, count)
        for point in found.points[:30]:
            with suppress(TooHardError):
                require_point(tree, order, point)
    return result.status


def drawn(seed):
    """A third have any function of the catalogue, and a quarter ask for inflections."""
    draw = random.Random(seed)
    tree = exercise(draw, 3) if seed % 3 else random_tree(draw, 3)
    return tree, 1 if seed % 4 else 2


def test_mpmath_finds_no_other_point_and_confirms_each():
    statuses = Counter(trial(*drawn(seed), timeout=2, count=6) for seed in range(1, 31) if seed % 3)
    assert statuses["ok"] >= 18


if __name__ == "__main__":
    count, first = map(int, sys.argv[1:])
    tally = Counter()
    for seed in range(first, first + count):
        try:
            status = trial(*drawn(seed), timeout=4, count=40)
        except derivx.InputError:
            status = "refused"
        except (Exception, pytest.fail.Exception) as error:
            status = f"FAILED {type(error).__name__} {str(error)[:200]}"
        if status != "ok":
            print(seed, text(drawn(seed)[0]), drawn(seed)[1], status, flush=True)
        tally[status.split()[0]] += 1
    print(dict(tally))
