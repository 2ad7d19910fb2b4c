"""Derivatives of the unknowns of equations."""

import pickle
import random

import mpmath
import pytest
import sympy

import derivx
import smooth
from derivx.exact.roots import root_near
from derivx.exact.values import to_double
from derivx.graph.expr import ONE, variable
from derivx.isolation.deadline import Deadline


@pytest.mark.parametrize("seed", range(20))
def test_implicit_derivatives_agree_with_mpmath(seed):
    draw = random.Random(seed)
    text = f"y**3 + 4*y + sin({smooth.formula(draw, 2, 'xy')})/9 - x"
    residual, order = smooth.function(text, "xy"), draw.randint(1, 4)
    at = f"{draw.uniform(-3, 3):.2f}"
    with mpmath.workdps(40):

        def root(x):
            return mpmath.findroot(lambda y: residual(x, y), x / 4)

        value, wanted = root(mpmath.mpf(at)), mpmath.diff(root, mpmath.mpf(at), order)
        point = {"x": at, "y": round(float(value), 1)}
        found = derivx.differentiate(f"{text} = 0", at=point, order=order, digits=25)
        assert found.value == float(value)
        assert smooth.is_close(found.decimal, wanted, 23)


def test_any_order_and_any_digits():
    found = derivx.differentiate("y*exp(y) = x", at="x=2,y=1", order=9, digits=400)
    with mpmath.workdps(420):
        wanted = mpmath.diff(mpmath.lambertw, 2, 9)
        assert abs(mpmath.mpf(found.decimal) / wanted - 1) < mpmath.mpf(10) ** -399


def test_keplers_equation_by_every_method():
    found = derivx.differentiate("M = E - e*sin(E)", at="M=1,e=0.3,E=1", of="E", method="all")
    root = mpmath.findroot(lambda a: a - 0.3 * mpmath.sin(a) - 1, 1)
    wanted = [float(top / (1 - 0.3 * mpmath.cos(root))) for top in (1, mpmath.sin(root))]
    assert (found.wrt, found.outputs) == (["M", "e"], ["E"])
    for line in found.methods:
        assert line.derivative == pytest.approx(wanted, rel=1e-6), line.method


def test_a_system_with_an_irrational_root():
    text = "x = r*cos(t); y = r*sin(t)"
    found = derivx.differentiate(text, at="x=1,y=2,r=2,t=1", of="r,t", partial=["x,y"])
    assert found.derivative == [[pytest.approx(-2 / 5**1.5)], [pytest.approx(3 / 25)]]


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("x^2 + y^2 == 25", "-x/y"),
        ("sin(y) = x", "1/cos(y)"),
        ("exp(y) = x + y", "1/(exp(y) - 1)"),
        ("xy = 1", "-y/x"),
        ("u = x*y; u + sin(u) = 1", "-y/x"),
        ("w = x*exp(w)", "exp(w)/(1 - x*exp(w))"),
        (r"\frac{x^2}{9} + \frac{y^2}{4} = 1", "-4*x/(9*y)"),
        (sympy.Eq(sympy.Symbol("y") ** 2, sympy.Symbol("x")), "1/(2*y)"),
        # These define a name, and are no equations.
        ("sinc(x) = sin(x)/x", "cos(x)/x - sin(x)/x**2"),
        ("x = x - 1; x**2", "2*x - 2"),
    ],
)
def test_what_counts_as_an_equation(text, slope):
    assert (
        sympy.simplify(sympy.sympify(derivx.differentiate(text).symbolic) - sympy.sympify(slope))
        == 0
    )


@pytest.mark.parametrize(
    ("text", "at", "status"),
    [
        ("x^2 + y^2 = 25", "x=5,y=0.3", "vertical"),
        ("y^3 = x", "x=0,y=0.1", "vertical"),
        ("y^2 = x^2*(x + 1)", "x=0,y=0", "undecided"),
        ("(y - sqrt(2))^2 = x", "x=0,y=1", "undecided"),
        ("y^3 + y = abs(x)", "x=0,y=0.1", "undecided"),
    ],
)
def test_a_singular_point_gets_no_number(text, at, status):
    found = derivx.differentiate(text, at=at)
    assert (found.status, found.derivative) == (status, None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x^2 + y^2 = 25", "--at", "x=6,y=1"], "no root"),
        (["x^2 + y^2 = 25", "--at", "x=3,y=0"], "no root"),
        (["exp(y) = x", "--at", "x=0,y=0"], "no root"),
        (["x^2 + y^2 = 25", "--at", "x=3"], "guess"),
        (["x^2 + y^2 = 25", "--wrt", "y"], "unknown"),
        (["u^2 + v^2 = 1"], "--of"),
        (["x^2 + y^2 = 25; x*y"], "both"),
        (["u = x + u*v; v = y + u*v"], "--of"),
        (["dy/dx = x*y"], "differential"),
        (["y(t)^2 + x^2 = 25"], "--of"),
    ],
)
def test_refusals(cli, arguments, words):
    ran = cli(*arguments)
    assert ran.code == 2 and words in ran.err


def test_the_search_slides_to_the_nearest_root_and_tells_of_a_far_one():
    assert derivx.differentiate("sin(y) = x", at="x=0,y=1.5").value == 0  # a full step: -12.6
    assert derivx.differentiate("sin(y) = x", at="x=0.97,y=-0.83").value == float(
        mpmath.asin("0.97")
    )
    assert "far from" in derivx.differentiate("x^2 + y^2 = 25", at="x=1,y=1").warnings[0]


def test_a_table_takes_its_guesses_from_a_column(cli):
    ran = cli("x^2 + y^2 = 25", "--points", "-", stdin="x,y\n3,4.2\n3,-3.9\n5,0\n6,1\n")
    rows = ["3,4.2,4.0,-0.75,ok", "3,-3.9,-4.0,0.75,ok", "5,0,0.0,,vertical", "6,1,,,undecided"]
    assert (ran.code, ran.out.splitlines()[1:]) == (3, rows) and "no root" in ran.err


def test_a_root_can_go_to_a_worker():
    (root,) = root_near([variable("y") ** 2 - 2], ["y"], {"y": ONE}, Deadline(5))
    assert to_double(pickle.loads(pickle.dumps(root))) == 2**0.5
