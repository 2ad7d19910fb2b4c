"""Where formulas break, and their slopes on stretches where they stay on a break."""

import mpmath as mp
import numpy as np
import pytest

from derivx import differentiate, lambdify
from derivx.catalogue import FUNCTIONS
from derivx.graph.borders import Kind, borders
from derivx.graph.expr import in_order
from derivx.graph.forward import Formulas, partial
from derivx.graph.reverse import gradient
from derivx.notation.read.reading import parse
from derivx.numbers.doubles import Doubles


def graph(formula):
    return parse(formula).outputs[0]


def at(expr, **point):
    with np.errstate(all="ignore"):
        return float(Doubles({n: np.float64(v) for n, v in point.items()}).value(expr))


@pytest.mark.parametrize(
    ("formula", "kinds", "place"),
    [
        ("1/(x - 3)", [Kind.GAP], 3),
        ("(x - 3)**-2", [Kind.GAP], 3),
        ("(x - 3)**-0.5", [Kind.GAP], 3),
        ("(x - 3)**0.5", [Kind.ROOT], 3),
        ("(x - 3)**n", [Kind.POWER], 3),
        ("sqrt(x + 2)", [Kind.ROOT], -2),
        ("log(x + 2)", [Kind.GAP], -2),
        ("where(x < 5, x, 1)", [Kind.SEAM], 5),
        ("max(x, 5)", [Kind.SEAM], 5),
        ("heaviside(x - 100)", [Kind.SEAM, Kind.SEAM, Kind.GAP], 100),
        ("floor(2*x)", [Kind.SEAM], 1.5),
    ],
)
def test_a_border_is_zero_on_the_break_and_not_beside_it(formula, kinds, place):
    found = borders([graph(formula)])
    assert sorted(border.kind.name for border in found) == sorted(kind.name for kind in kinds)
    for border in (border for border in found if border.zero.names):
        assert abs(at(border.zero, x=place)) < 1e-15 < 0.1 < abs(at(border.zero, x=place + 0.25))


@pytest.mark.parametrize("formula", ["x**2 + x**0", "exp(sin(x))*atan(x)", "sinc(x)", "erf(x)"])
def test_a_smooth_formula_has_no_border(formula):
    assert borders([graph(formula)]) == []


@pytest.mark.parametrize("name", [n for n, entry in FUNCTIONS.items() if entry.samples])
def test_every_function_that_the_manual_gives_a_break_has_a_border(name):
    entry = FUNCTIONS[name]
    arguments = entry.samples[0].split(",")
    arguments[entry.order_count] = "x"
    moving = [b for b in borders([graph(f"{name}({','.join(arguments)})")]) if b.zero.names]
    assert moving or entry.domain == "all u"


FLAT_BELOW_ZERO = {
    "sqrt(max(x, 0))": mp.sqrt,
    "sqrt(-min(-x, 0))": mp.sqrt,
    "sqrt(x + abs(x))": lambda x: mp.sqrt(2 * x),
    "sqrt(x*(1 + sign(x)))": lambda x: mp.sqrt(2 * x),
    "(x*heaviside(x))**(1/3)": mp.cbrt,
    "cbrt(where(x < 0, 0, x*x))": lambda x: mp.cbrt(x * x),
    "nthroot(relu(x)**3, 5)": lambda x: mp.root(x**3, 5),
    "sqrt(sqrt(max(x, 0)))": lambda x: mp.root(x, 4),
    "sqrt(max(x, 0)**1.5)": lambda x: x**0.75,
    "sqrt(tanh(max(x, 0)))": lambda x: mp.sqrt(mp.tanh(x)),
    "sqrt(sin(relu(x)))": lambda x: mp.sqrt(mp.sin(x)),
    "sqrt(log(max(x + 1, 1)))": lambda x: mp.sqrt(mp.log(x + 1)),
    "lowergamma(0.5, relu(x))": lambda x: mp.gammainc(0.5, 0, x),
    "lambertw(max(x - 1/e, -1/e))": lambda x: mp.lambertw(x - 1 / mp.e),
    "max(x, 0)**2.5": lambda x: x**2.5,
    "max(x, 0)**(pi/4)": lambda x: x ** (mp.pi / 4),
    "sqrt(x*floor(x/2 + 1))": mp.sqrt,
    "acos(min(1 - x, 1))": lambda x: mp.acos(1 - x),
    "asin(max(x - 1, -1))": lambda x: mp.asin(x - 1),
    "acosh(max(1 + x, 1))": lambda x: mp.acosh(1 + x),
    "hypot(max(x, 0), max(x - 5, 0))": lambda x: x,
    "sqrt(max(x, 0)**2 + max(x - 5, 0)**2)": lambda x: x,
}


@pytest.mark.parametrize("formula", FLAT_BELOW_ZERO)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_root_of_what_stays_zero_has_the_slope_zero(formula, order):
    expected = [0, float(mp.diff(FLAT_BELOW_ZERO[formula], 0.75, order))]
    slope = partial(graph(formula), "x", order)
    assert [at(slope, x=x) for x in (-1.25, 0.75)] == pytest.approx(expected, abs=1e-13)
    dual = [differentiate(formula, x, order=order, method="dual") for x in (-1.25, 0.75)]
    assert [found.methods[0].derivative for found in dual] == pytest.approx(expected, abs=1e-13)


def test_a_power_of_a_constant_branch_keeps_its_slope_in_the_exponent():
    slope = at(partial(graph("max(x, pi)**x"), "x"), x=2)
    assert slope == pytest.approx(float(mp.pi**2 * mp.log(mp.pi)))


def test_a_flat_stretch_spoils_no_other_entry_of_a_gradient():
    slopes = lambdify("y*sqrt(x + abs(x)) + x*y", order=1)
    assert slopes(-2, 3).tolist() == [3, -2]


@pytest.mark.parametrize("formula", ["sqrt(abs(x))", "sqrt(x*sign(x))", "sqrt(max(x, 0))"])
def test_a_single_point_on_a_break_gets_no_finite_slope(formula):
    assert not np.isfinite(at(partial(graph(formula), "x"), x=0))


@pytest.mark.parametrize("formula", ["sqrt(1 + abs(x))", "log(x + abs(x))", "(x + abs(x))**1.5"])
def test_a_slope_is_cut_off_only_where_it_must_be(formula):
    assert "<" not in {part.op for part in in_order([partial(graph(formula), "x")])}


@pytest.mark.parametrize(("x", "y"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_part_that_two_branches_share_counts_for_either(x, y):
    formula = graph("u = exp(x + 2*y); where(x > 0, u, 0) + where(y > 0, 3*u, 0)")
    weight = ((x > 0) + 3 * (y > 0)) * np.exp(x + 2 * y)
    slopes = gradient(formula, "xy", Formulas())
    assert [at(slopes[name], x=x, y=y) for name in "xy"] == pytest.approx([weight, 2 * weight])


def test_deeply_nested_corners_are_each_searched_once():
    nested = "max(" * 60 + "x" + "".join(f", {k}*x)" for k in range(2, 62))
    assert len(borders([graph(nested)])) >= 60
