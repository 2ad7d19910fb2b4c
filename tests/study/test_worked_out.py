"""Formulas that say what to differentiate, order 0, unknown functions and parametric curves."""

import math

import mpmath as mp
import pytest
import sympy as sp

from derivx import InputError, differentiate, lambdify


def require_digits(decimal, expected):
    with mp.workdps(60):
        assert mp.almosteq(mp.mpf(decimal), expected(), rel_eps=1e-29, abs_eps=1e-29)


def x0():
    return mp.mpf("0.7")


def bump(x):
    return mp.exp(mp.sin(x)) / mp.sqrt(1 + x * x)


BUMP = "f(x) = exp(sin(x))/sqrt(1 + x^2); "


def newton(x):
    return x - bump(x) / mp.diff(bump, x)


def curvature(x):
    return abs(mp.diff(bump, x, 2)) / (1 + mp.diff(bump, x) ** 2) ** 1.5


@pytest.mark.parametrize("order", [None, 0, 1, 2])
@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("x - f(x)/f'(x)", newton),
        ("abs(f''(x))/(1 + f'(x)^2)^(3/2)", curvature),
        ("f'(x^2) + f'(2)", lambda x: mp.diff(bump, x * x) + mp.diff(bump, 2)),
        ("g(u) = diff(u*f(u), u); g(g(x))", lambda x: product_slope(product_slope(x))),
    ],
)
def test_a_derivative_inside_has_its_digits(text, function, order):
    found = differentiate(BUMP + text, at="0.7", order=order, digits=30)
    assert found.order == (order or 0)
    require_digits(found.decimal, lambda: mp.diff(function, x0(), order or 0))


def product_slope(x):
    return mp.diff(lambda u: u * bump(u), x)


@pytest.mark.parametrize(
    ("text", "at", "order", "expected"),
    [
        ("diff(abs(x), x)", 0, 0, "kink"),
        ("diff(x*abs(x), x)", 0, 0, 0),
        ("diff(x*abs(x), x)", 0, 1, "kink"),
        ("diff(x*abs(x), x, 2)", 0, 0, "kink"),
        ("diff(x^3 + abs(x)^3 + x^2, x)", 0, 1, 2),
        ("diff(sqrt(x^4) + x, x)", 0, 0, 1),
        ("diff({sin(x), x != 0; 0}, x)", 0, 0, 1),
        ("diff({x^2*sin(1/x) + 3*x, x != 0; 0}, x)", 0, 0, 3),
        ("diff({x*sin(1/x), x != 0; 0}, x)", 0, 0, "undecided"),
        ("diff(floor(x), x)", 1, 0, "jump"),
        ("diff(floor(x), x)", 1, 1, "hole"),
        ("diff(cbrt(x), x)", 0, 0, "vertical"),
        ("diff(x^(3/2), x)", 0, 0, "edge"),
        ("diff(x/x, x)", 0, 0, "undefined"),
        ("diff(log(x), x)", -1, 0, "outside"),
        ("diff(x + log(y), x)", "x=1,y=-1", 0, "outside"),
        ("diff(x^2*abs(y) + x, x)", "x=1,y=0", 0, 1),
        ("diff(x^n, x)", "x=-2,n=3", 0, 12),
        ("diff(x^max(x, 2), x)", -1, 0, -2),
        ("f(x) = abs(x); f'(x - 1)", 1, 0, "kink"),
        ("f(x) = abs(x); f'(0)", None, 0, "kink"),
        ("f(x) = {x^2, x < 1; 2*x - 1}; f'(1)", None, 0, 2),
        ("sin(x)/x", 0, 0, "undefined"),
        ("sqrt(x)", 0, 0, 0),
        ("x^n + besselj(n, 0)", "x=-2,n=3", 0, -8),
    ],
)
def test_verdicts_hold_through_a_derivative(text, at, order, expected):
    found = differentiate(text, at=at, order=order)
    assert (found.derivative if found.status == "ok" else found.status) == expected


def test_a_break_in_a_fixed_name_is_no_plain_point():
    found = differentiate("diff(y*abs(x), x)", at="x=0,y=1", wrt="y", order=1)
    assert found.derivative is None


def test_a_mixed_partial_on_the_break_gets_no_false_verdict():
    found = differentiate("diff(x*abs(x)^3*y + x*y, x)", at="x=0,y=1", partial="x,y")
    assert found.status == "undecided"


def test_a_constant_on_a_break_is_exact_in_a_formula():
    assert differentiate("f(x) = {sin(3*x), x != 0; 0}; x*f'(0)").symbolic == "3*x"


def test_a_table_has_each_value_once_and_a_verdict_for_each_row(cli):
    ran = cli("diff(abs(x) + (x - 1)*abs(x - 1) + log(x + 2), x)", "--range", "-3:2:6")
    assert ran.out.split() == [
        "x,f,status",
        *("-3.0,,outside", "-2.0,,undefined", "-1.0,4.0,ok", "0.0,,kink"),
        *(f"1.0,{4 / 3},ok", "2.0,3.25,ok"),
    ]
    assert cli("x^2", "-n", "0", "--range", "1:3:3", "-q").out.split() == ["1.0", "4.0", "9.0"]


def test_the_operators_agree_with_sympys():
    x, y, z = axes = sp.symbols("x y z")
    u, field = x**2 * sp.sin(y * z), [x * y * z, sp.exp(x * z), y**3 / x]
    turns = [(1, 2), (2, 0), (0, 1)]
    expected = {
        f"grad({u})": [u.diff(a) for a in axes],
        f"laplacian({u})": [sum(u.diff(a, 2) for a in axes)],
        f"div(y*grad({u}))": [sum((y * u.diff(a)).diff(a) for a in axes)],
        f"div({field})": [sum(f.diff(a) for f, a in zip(field, axes, strict=True))],
        f"curl({field})": [field[j].diff(axes[i]) - field[i].diff(axes[j]) for i, j in turns],
    }
    for text, entries in expected.items():
        found = differentiate(text, at="z=3,y=2,x=1").derivative
        wanted = [float(entry.subs({x: 1, y: 2, z: 3})) for entry in entries]
        assert (found if isinstance(found, list) else [found]) == pytest.approx(wanted, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("laplacian(x^2*y)", {}, "2*y"),
        ("laplacian(a*x^2*y)", {"wrt": "x,y,z"}, "2*a*y"),
        ("laplacian(x^2*y)", {"order": 1}, ["0", "2"]),
        ("u = exp(-t)*sin(x); diff(u, t) - diff(u, x, 2)", {}, "0"),
        ("curl([-y, x, 0])", {}, ["0", "0", "2"]),
        ("y = x^3; x*y'/y", {}, "3"),
        ("f(x) = x^2; g(x) = x^3; f'g + fg'", {}, "5*x**4"),
        ("f(x) = x^2; g(x) = x^3; x*(f*g)'(2)", {}, "80*x"),
        ("y = x^3; t*dy/dx(2)", {}, "12*t"),
        ("f(x)*g(x)", {}, "f'(x)*g(x) + f(x)*g'(x)"),
        ("f(x)/g(x)", {}, "(f'(x)*g(x) - f(x)*g'(x))/g(x)**2"),
        ("f(x^2)", {}, "2*x*f'(x**2)"),
        ("x = t^2; y = t^3", {"wrt": "x"}, "3*t/2"),
        ("x = t^2; y = t^3", {"wrt": "x", "order": 3}, "-3/(8*t**3)"),
    ],
)
def test_without_a_point_it_is_a_formula(text, options, expected):
    found = differentiate(text, **options)
    assert (found.symbolic, found.warnings) == (expected, [])


def test_code_and_lambdify_take_the_chain_rules_formula():
    assert lambdify("f(x) = x^3; x - f(x)/f'(x)")(3.0) == 2
    assert lambdify("x = t^2; y = t^3", 1, wrt="x")(2.0) == 3
    space = {}
    exec(differentiate("diff(x^3, x)", order=1, code="python").code, space)
    assert space["f"](2.0) == (12, 12)


def test_sympys_derivative_is_differentiated_further_and_says_so():
    x = sp.Symbol("x")
    found = differentiate(sp.Derivative(x**3, x), at=1)
    assert found.derivative == 6 and "--order 0" in found.warnings[0]
    assert differentiate(sp.Derivative(sp.Abs(x), x), at=0, order=0).status == "kink"


# Unknown functions.


@pytest.mark.parametrize(
    ("text", "at", "options", "expected"),
    [
        ("pi*r(t)^2", "r=2,r'=0.5", {}, 2 * math.pi),
        ("pi*r^2", {"r": 2, "r'": 0.5, "r''": 3}, {"order": 2}, 12.5 * math.pi),
        ("pi*r(t)^2", "r=2,r'=0.5,r''=7", {}, 2 * math.pi),
        ("f(g(x))", "g=2,g'=6,f=1,f'=4", {}, 24),
        ("x*f(x^2)", "x=3,f=5,f'=2", {}, 5 + 18 * 2),
        ("r(t)*r'(t)", "r=2,r'=3", {}, 6),
        ("x(t)^2 + y(t)^2 = 100", "x=6,y=8,x'=2", {"of": "y"}, -1.5),
        ("x^2 + y^2 = 100", "x=6,y=8,x'=2,x''=0", {"order": 2}, -(4 + 2.25) / 8),
        ("x^2 + y^2 = 100", "x=6,y=8,y'=-3", {"of": "x"}, 4),
        ("V = 4/3*pi*r^3", "r=5,V'=100", {"of": "r"}, 1 / math.pi),
        ("abs(r(t))", "r=0,r'=1", {}, None),
    ],
)
def test_rates_give_the_derivative(text, at, options, expected):
    found = differentiate(text, at=at, **options)
    assert found.derivative == (expected and pytest.approx(expected, rel=1e-15))
    assert "t" not in found.at


def test_rates_may_be_columns(cli):
    ran = cli("r(t)^2", "--points", "-", "-q", stdin="r,r'\n1,2\n3,4\n")
    assert ran.out.split() == ["4.0", "24.0"]
    ran = cli("t*r(t)", "--points", "-", stdin="t,r,r'\n2,3,5\n7,1,2\n")
    assert ran.out.split() == ["t,r,r',df_dt,status", "2,3,5,13.0,ok", "7,1,2,15.0,ok"]


def test_a_column_with_a_prime_is_no_rate_of_a_plain_variable(cli):
    assert cli("x^2", "--points", "-", "-q", stdin="x,x',y'\n2,5,7\n").out == "4.0\n"


def test_sympy_gets_unknown_functions_of_its_own():
    x, f = sp.Symbol("x"), sp.Function("f")
    assert differentiate("f(x^2)").sympy.replace(f, sp.sin).doit() == sp.sin(x**2).diff(x)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("f(x)*g(x)", {"at": 1}, "no value for"),
        ("r(t)^2", {"at": "r=2,r'=1", "order": 2}, "no value for r''"),
        ("f(x^2)", {"at": "f=2,f'=1"}, "no value for x"),
        ("f(x)*f(2*x)", {"at": "x=1,f=2,f'=1"}, "taken at both"),
        ("diff(besselj(n, x), n)", {}, "must be constant"),
        ("dy/dx = x*y", {}, "differential equation"),
        ("x = a*b; y = a + b", {"wrt": "x"}, "name its parameter"),
        ("x = s + t; y = s - t; z = x*y", {"wrt": "x"}, "partial, or along"),
        ("s^2 = x^2 + y^2", {"at": "x=3,y=4,s=5,x'=1,y'=2"}, "--of s"),
        ("r(t)", {"at": "r=1,dr/dt=2"}, "by its letter"),
        ("x = t^2", {"wrt": "x"}, "nothing else"),
        ("x = t^2; y = t^3", {"wrt": "x,t"}, "alone"),
    ],
)
def test_refuses(text, options, words):
    with pytest.raises(InputError, match=words):
        differentiate(text, **options)


def test_values_at_one_time_do_not_serve_a_range_of_times(cli):
    ran = cli("t*r(t)", "--at", "r=1,r'=2", "--range", "0:1:3")
    assert ran.code == 2 and "hold at one t" in ran.err


# Parametric curves.


@pytest.mark.parametrize("order", [1, 2, 5])
def test_a_cycloid_has_the_derivatives_of_its_graph(order):
    def height(x):
        return 1 - mp.cos(mp.findroot(lambda t: t - mp.sin(t) - x, 2))

    found = differentiate("x = t - sin t; y = 1 - cos t", at=2, wrt="x", order=order, digits=30)
    assert (found.wrt, found.outputs, found.order) == (["x"], ["y"], order)
    require_digits(found.decimal, lambda: mp.diff(height, 2 - mp.sin(2), order))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = cos(t); y = sin(t)", "vertical"),
        ("x = t^2; y = t^3", "edge"),
        ("x = t^3; y = t^6 + 2*t^3", 2),
        ("x = t^3; y = abs(t)^3", "kink"),
        ("x(t) = -t; y(t) = exp(t)", -1),
        ("r = 1 + t; x = r*sin(t); y = r*cos(t)", 1),
    ],
)
def test_where_a_curve_stands_still_it_gets_a_verdict(text, expected):
    found = differentiate(text, at=0, wrt="x")
    assert (found.derivative if found.status == "ok" else found.status) == expected


def test_the_working_of_a_curve_divides_the_rates_at_each_order():
    sections = differentiate("x = t^2; y = t^3", wrt="x", order=2, explain=True).explain
    lines = [row[1] for section in sections for row in section.rows]
    assert "dy/dx = 3*t^2/(2*t)" in lines and lines[-1] == "d2y/dx2 = 3/(4*t)"


def test_a_constant_needs_no_point(cli):
    ran = cli("sqrt(2)", "-n", "0", "-d", "25", "--strict", "-q")
    assert (ran.out, ran.err) == ("1.414213562373095048801689\n", "")
