"""Taylor polynomials with parameters, at a hole, and as tangents. SymPy's series are the truth."""

import pytest
import sympy as sp

from derivx import InputError, differentiate

x, y, a, k = sp.symbols("x y a k")


def require_series(text, function, centre, degree):
    expected = function.series(x, centre, degree + 1).removeO()
    sample = {x: sp.Rational(9, 7), a: sp.Rational(2, 3), k: sp.Rational(-5, 4)}
    assert abs((sp.sympify(text) - expected).subs(sample).evalf(40)) < 1e-30


@pytest.mark.parametrize(
    ("function", "at", "centre"),
    [
        (sp.exp(k * x), "x=0", 0),
        ((1 + x) ** k, "0", 0),
        (sp.sin(x), "a", a),
        (sp.log(x) * sp.cos(k * x), "x=2*a", 2 * a),
        (sp.sqrt(a**2 + x), "x=0", 0),
    ],
)
def test_coefficients_may_be_formulas(function, at, centre):
    found = differentiate(str(function), at=at, taylor=3)
    require_series(found.taylor_polynomial, function, centre, 3)
    assert found.taylor_powers == [[0], [1], [2], [3]] and len(found.taylor) == 4


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("exp(k*x)", {"at": "x=0", "taylor": 2}, "1 + k*x + k**2*x**2/2"),
        ("f(x)", {"at": "x=a", "taylor": 1}, "f(a) + f'(a)*(x - a)"),
        ("x*y", {"at": "x=a,y=b", "taylor": 1}, "a*b + b*(x - a) + a*(y - b)"),
        ("x = t^2; y = t^3", {"at": 2, "wrt": "x", "taylor": 2}, "8 + 3*(x - 4) + 3*(x - 4)**2/16"),
    ],
)
def test_it_is_written_as_a_book_does(text, options, expected):
    assert differentiate(text, **options).taylor_polynomial == expected


@pytest.mark.parametrize(
    ("function", "at", "centre"),
    [
        (sp.sin(x) / x, "0", 0),
        ((x**3 - 8) / (x - 2), "2", 2),
        ((1 - sp.cos(k * x)) / x**2, "x=0", 0),
        ((x**3 - a**3) / (x - a), "x=a", a),
    ],
)
def test_a_hole_keeps_its_verdict_and_shows_the_filled_polynomial(function, at, centre):
    found = differentiate(str(function), at=at, taylor=4)
    assert (found.status, found.taylor_polynomial) == ("hole", None)
    require_series(found.taylor_filled, function, centre, 4)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("k*abs(x)", "undecided"),
        ("k/x", "undecided"),
        ("max(k, 100)*sin(x)/x", "undecided"),
        ("abs(x)^3/x", "hole"),
    ],
)
def test_a_break_gets_no_polynomial(text, status):
    found = differentiate(text, at="x=0", taylor=2)
    assert (found.status, found.taylor_polynomial, found.taylor_filled) == (status, None, None)


@pytest.mark.parametrize(
    ("text", "at", "words"),
    [("a*b", "0", "may be that of"), ("x*y", "x=y,y=1", "has a value itself")],
)
def test_a_centre_must_be_clear(text, at, words):
    with pytest.raises(InputError, match=words):
        differentiate(text, at=at, taylor=1)


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        (["x^3 - 3x", "--at", "2"], "y = 9*x - 16"),
        (["x^2 + y^2 = 25", "--at", "x=3,y=4"], "y = -3*x/4 + 25/4"),
        (["x*y^2", "--at", "x=2,y=3"], "z = 9*x + 12*y - 36"),
        (["x^2", "--at", "a"], "y = 2*a*x - a^2"),
        (["exp(x)", "--at", "1"], "y = e*x"),
    ],
)
def test_degree_one_shows_the_tangent(cli, arguments, line):
    assert cli(*arguments, "--taylor", "1").out.rstrip().endswith(f"  {line}")
