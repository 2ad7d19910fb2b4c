"""Claims as homework has them: with a label, for an equation, along a curve."""

import shlex

import pytest

from derivx import InputError, check_derivative

CIRCLE = "x^2 + y^2 = 25"
# A function, a right claim, and a wrong one.
EXERCISES = [
    ("f(x) = x*ln x", "f'(x) = ln x + 1", "f'(x) = ln x"),
    ("f(x) = a*x^3", "f''(x) = 6*a*x", "f''(x) = 3*a*x^2"),
    ("y = a*x^2", "y' = 2*a*x", "y' = x^2"),
    ("y = x^x", "dy/dx = y*(ln x + 1)", "dy/dx = y*ln x"),
    ("z = x^2*y", "∂z/∂y = x^2", "∂z/∂y = 2*x*y"),
    (CIRCLE, "dy/dx = -x/y", "dy/dx = -x/sqrt(25 - x^2)"),
    (CIRCLE, "y'' = -25/y^3", "y'' = -24/y^3"),  # right only on the curve
    ("x^2 + (y - 3)^2 = 4", "y' = x/(3 - y)", "y' = x/sqrt(4 - x^2)"),  # the lower half
    ("(x - 20)^2 + (y - 30)^2 = 1", "y' = (20 - x)/(y - 30)", "y' = (20 - x)/|y - 30|"),
    ("y^3 + y = |x - 5000|", "y' = sign(x - 5000)/(3y^2 + 1)", "y' = -1/(3y^2 + 1)"),
    ("x^3 + x = |y - 5000|", "y' = sign(y - 5000)*(3x^2 + 1)", "y' = -(3x^2 + 1)"),
    ("y^3 + y = x*(3 < x)*(x < 3.2)", "y' = (3 < x)*(x < 3.2)/(3y^2 + 1)", "y' = 0"),
    ("f(x) = x^3", "f'(2) = 12", "f'(2) = 11"),
    ("f(x, y) = x^2*y", "f_y = x^2; f_x = 2*x*y", "f_y = 2*x*y; f_x = x^2"),
    ("x = t^2; y = t^3", "dy/dt = 3*t^2", "dy/dt = 2*t"),
    (CIRCLE, "dx/dy = -y/x", "dx/dy = -x/y"),
    ("u*v + sin(v) = 1", "dv/du = -v/(u + cos v)", "dv/du = v/(u + cos v)"),
    ("x = t^2; y = t^3", "d²y/dx² = 3/(4*t)", "d²y/dx² = 3/2"),
    ("laplacian(x^2*y^3)", "2*y^3 + 6*x^2*y", "2*y^3"),
]


@pytest.mark.parametrize(("function", "right", "wrong"), EXERCISES)
def test_a_right_answer_passes_and_a_wrong_one_does_not(function, right, wrong):
    assert check_derivative(function, right, strict=True).verdict == "passed"
    assert check_derivative(function, wrong).verdict == "wrong"


def test_a_curves_slope_is_called_a_derivative():
    assert "the derivative is" in check_derivative("x = t^2; y = t^3", "dy/dx = 3*t/2").message


def test_code_is_judged_on_the_curve_too():
    assert check_derivative(CIRCLE, lambda x, y: -x / y, at="x=3,y=4").verdict == "passed"
    assert check_derivative(CIRCLE, lambda x, y: x / y, at="x=3,y=4").verdict == "wrong"


def test_an_equation_without_points_confirms_nothing():
    assert check_derivative("x^2 + y^2 = -1", "dy/dx = -x/y").verdict == "inconclusive"


@pytest.mark.parametrize(
    "words",
    [[CIRCLE, "y' = x/y"], ["x = a*t; y = t^2", "t/a", "--wrt", "x"], ["x^2*y", "x", "-n", "0"]],
)
def test_the_command_to_reproduce_does(cli, words):
    _, command = cli("check", *words).out.split("to reproduce:")
    assert cli(*shlex.split(command)[1:]).code == 1


@pytest.mark.parametrize(
    ("function", "claim", "options", "words"),
    [
        ("g(t) = t^2", "f'(t) = 2*t", {}, "is about f"),
        ("x^2", "f''(x) = 2", {"order": 1}, "does not agree"),
        ("x*y", "f'(x) = y", {"wrt": "y"}, "does not agree"),
        ("x^2", "f'(t) = 2*x", {}, "t is not a variable"),
        ("x*y", "∂²f/∂x∂y = 1", {}, "mixed partial"),
        ("x^2", "f'(3) = 6", {"at": 1}, "its own point"),
        ("x^2", "f'(x) = x + x = 2*x", {}, "one formula"),
        ("diff(x^3, x)", "f'(x) = 6*x", {}, "so does the claim"),
        ("x^2", "d/dx(x^2) = 2*x", {}, "sign for a derivative"),
        ("f(x)^2", "2*x", {}, "unknown function f"),
        (CIRCLE, "x + y = 0", {}, "the claim is an equation"),
        ("diff(x^2, x)", lambda x: 2 * x, {}, "two formulas"),
    ],
)
def test_refuses(function, claim, options, words):
    with pytest.raises(InputError, match=words):
        check_derivative(function, claim, **options)
