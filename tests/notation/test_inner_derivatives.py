"""The spellings of a derivative inside a formula, and of an unknown function."""

import pytest
from reading_cases import read, require_reading, require_refusal, require_warning

from derivx.graph.formula import Label
from derivx.notation.write.printer import show_formula
from derivx.notation.write.spelling import latex_of

# fmt: off
READINGS = {
    "diff(x^3, x) + diff(x^3, x, 2)": "diff(x**3, x) + diff(x**3, x, 2)",
    "diff(x*y, x, x, y)": "diff(diff(x*y, x, 2), y)",
    "diff(x*y, x, 2, y, 3)": "diff(diff(x*y, x, 2), y, 3)",
    "n = 2; diff(x^3, x, n)": "diff(x**3, x, 2)",
    "sum(diff(x^3, x, k), k, 1, 2)": "diff(x**3, x) + diff(x**3, x, 2)",
    "diff(x^3) + diff(x^3, 2)": "diff(x**3, x) + diff(x**3, x, 2)",
    "sp.diff(x**3, (x, 2))": "diff(x**3, x, 2)",
    "diff(Rational(1, 2)*x**3, x)": "diff(x**3/2, x)",
    "D[Sin[x y], {x, 2}, y]": "diff(diff(sin(x*y), x, 2), y)",
    "f[x_] := x^3; f'[2]": "f(x) = x**3; f'(2)",
    "diff(x^4, x$2)": "diff(x**4, x, 2)",
    "f := x -> x^3; D(f)(2)": "f(x) = x**3; f'(2)",
    "'diff(x^3, x, 2)": "diff(x**3, x, 2)",
    'D(expression(x^3), "x")': "diff(x**3, x)",
    "(x sin x)''": "diff(x*sin(x), x, 2)",
    "y = x^3; y″ + y′": "y = x**3; diff(y, x, 2) + diff(y, x)",
    "y = x^3; (dy/dx)^2 + d²y/dx²": "y = x**3; diff(y, x)**2 + diff(y, x, 2)",
    "x d/dx(x^2) + d/dx sin x": "x*diff(x**2, x) + diff(sin(x), x)",
    "d/dx(x^2) + d/dx(x^3)": "diff(x**2, x) + diff(x**3, x)",
    "1 + ∂²/∂x∂y(x*y)": "1 + diff(diff(x*y, x), y)",
    r"x\frac{d}{dx}\left(x^2\right)": "x*diff(x**2, x)",
    r"f(x) = \sin x; f^{\prime\prime}(x)": "f(x) = sin(x); f''(x)",
    "x = t^2; y = t^3; diff(y, x)": "y = t**3; x = t**2; diff(y, x)",
    "u = x^2 + 1; diff(sin(u), u)": "u = x**2 + 1; diff(sin(u), u)",
    "f(x) = x^5; f⁽⁴⁾(2) + f^(3)(x)": "f(x) = x**5; f''''(2) + f'''(x)",
    r"f(x) = x^5; f^{(2)}(x)": "f(x) = x**5; f''(x)",
    "y = x^5; y^(4)": "y = x**5; y**4",
    # Operators on fields.
    "div([x, y]/2)": "diff(x/2, x) + diff(y/2, y)",
    "-grad(y*x)": "[-diff(y*x, x), -diff(y*x, y)]",
    "div([x*y, y])": "diff(x*y, x) + diff(y, y)",
    "curl([y, 2*x])": "diff(2*x, x) - diff(y, y)",
    "F = [x*y, y]; div(F)": "diff(x*y, x) + diff(y, y)",
    "F(y, x) = [x*y, x]; div(F)": "diff(x*y, y) + diff(x, x)",
    "Laplacian[a x y, {x}]": "diff(a*x*y, x, 2)",
    # Unknown functions.
    "f(x)g(x) + f'(x^2)": "f(x)*g(x) + f'(x**2)",
    "sin x f(x)": "sin(x)*f(x)",
    "diff(r(t), t, 2) + r'": "r''(t) + r'(t)",
    "pi*r^2 ## r r'": "pi*r(t)**2",
    "u(x + 1)*u'(x)": "u(x + 1)*u'(x)",
    "x(t)^2 + y(t)^2 = 1": "x(t)**2 + y**2 = 1",
    # A name that is the user's stays theirs.
    "diff*(x + 1) + div": "diff*(x + 1) + div",
    "grad(u) = 2*u; grad(x)": "2*x",
    "diff(x + 1) ## diff": "diff*(x + 1)",
    "y = 2*x; y*dy/dx ## dy dx": "y = 2*x; y*dy/dx",
}
REFUSALS = {
    "«diff(y, x)» + y": "nothing says that y depends on x",
    "diff(x*y)": "does not say which variable",
    "(a*x)'": "does not say which variable",
    "diff(x^2, «pi»)": "a variable belongs here",
    "diff(x^2, x, «0.5»)": "whole number",
    "diff(x^2, x, 1001)": "limit",
    "a = 2; diff(a*x, a)": "as a constant",
    "u = x*y; diff(sin(u), u)": "name its parameter",
    "f(x, y) = x*y; f'(x, y)": "a prime does not say which",
    "y = x^2; y'(x + 1)": "two common readings",
    "(x^2)'(x)": "two common readings",
    "y = x^2; dy/dx(2x)": "two common readings",
    "f(x) = x^3; (f^-1)'(2)": "For an inverse",
    "x = t^2; y = t^3; z = x*y; diff(z, x)": "partial, or along the curve",
    "r(t) = [t, t^2]; r'(t)": "is a list",
    "y = sin(x); y'' + y = 0": "its left side less its right",
    "e^(2x)'": "two common readings",
    "1 + d/dx x sin x": "how far",
    "1 + d/dx(x + 1)^2": "how far",
    "sin'(x)": "(sin(x))'",
    "x'": "nothing says what x is a function of",
    "x*y ## x y y'": "nothing says what y is a function of",
    "(x.^2)'": "not part of a formula",
    "np.diff(x)": "unknown function",
    "diff(x) ## :r": "unknown function",
    "«grad»(x*y)*grad(x + y)": "added or scaled",
    "abs(grad(x*y))": "added or scaled",
    "grad(x*y) + 1": "added or scaled",
    "div(x*y)": "takes a list",
    "div([a*x, y])": "2 components",
    "curl([w, x, y, z])": "two or three",
    "sni(x)": "Did you mean sin",
    "u(x, t)": "unknown function u",
    "r(2)*x": "unknown function r",
    "u(x)*u(x + 1)": "unknown function u",
    "g(x) = «f»(x)^2; f(x) = x^3": "before its definition",
    "y = u^2; u = 3x + 1; dy/dx": "u is used before its definition",
    "y'(x) + y(x) = 0": "differential equation",
    "y' + y = x ## ?y": "differential equation",
    "x + y ## r'": "no unknown function",
}
LABELS = {
    "f'(x) = 1": Label("f", 1, ("x",)),
    "y'' = 1": Label("y", 2),
    "s″(t) = 1": Label("s", 2, ("t", "t")),
    "f^(4)(x) = 1": Label("f", 4, ("x",) * 4),
    "y⁽³⁾ = 1": Label("y", 3),
    "f'(pi/2) = 1": Label("f", 1, (), "pi/2"),
    "dy/dx = 1": Label("y", 1, ("x",)),
    "d²y/dx² = 1": Label("y", 2, ("x", "x")),
    "∂z/∂y = 1": Label("z", 1, ("y",)),
    "d/dx f(x) = 1": Label("f", 1, ("x",)),
    r"$\frac{dr}{d\theta} = 1$": Label("r", 1, ("theta",)),
    r"f^\prime(x) = 1": Label("f", 1, ("x",)),
}
# fmt: on


@pytest.mark.parametrize(("case", "meaning"), READINGS.items())
def test_reads(case, meaning):
    require_reading(case, meaning)


@pytest.mark.parametrize(
    "case", [case for case in READINGS if "##" not in case and "F(" not in case]
)
def test_what_is_shown_reads_back(case):
    formula = read(case)
    for text in (show_formula(formula), show_formula(formula, latex_of(formula))):
        again = read(text)
        if not again.asked:  # a sign that starts the text asks for the same
            assert show_formula(again) == show_formula(formula)


@pytest.mark.parametrize(("case", "words"), REFUSALS.items())
def test_refuses(case, words):
    require_refusal(case, words)


@pytest.mark.parametrize(("case", "label"), LABELS.items())
def test_a_label_is_taken_off(case, label):
    formula = read(case)
    assert (formula.label, show_formula(formula)) == (label, "1")


@pytest.mark.parametrize(
    ("case", "meaning", "words"),
    [
        ("laplacian(t*x)", "diff(t*x, t, 2) + diff(t*x, x, 2)", "over t, x"),
        ("div([y, z])", "diff(y, y) + diff(z, z)", "over y, z"),
        ("laplacian(1/r)", "diff(1/r, r, 2)", "Cartesian"),
        ("diff(t^2, x)", "diff(t**2, x)", "x has no effect"),
        ("diff(x^n, x, n)", "diff(diff(x**n, x), n)", "An order must be a number"),
        ("m g(h - y)", "m*g(h - y)", "For a product"),
        ("pi*r(t) ## r", "pi*r*t", "give its rate r'"),
    ],
)
def test_warns(case, meaning, words):
    require_warning(case, meaning, words)
