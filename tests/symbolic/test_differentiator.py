"""Each rule of a course, by name."""

import pytest

from derivx.graph.expr import node, substitute
from derivx.notation.read.reading import parse
from derivx.notation.write.printer import show
from derivx.symbolic.differentiator import PRIME, Differentiator


def graph(text):
    return parse(text).outputs[0]


def with_d(expr):
    """D(u) for u'."""
    return show(substitute(expr, {}, lambda op, *args: node("D" if op == PRIME else op, *args)))


@pytest.mark.parametrize(
    ("text", "rule", "right_side"),
    [
        ("a*pi", "constant rule", "0"),
        ("x", "the variable itself", "1"),
        ("y", "the variable itself", "D(y)"),
        ("x - a + y", "sum rule", "D(x) - D(a) + D(y)"),
        ("x - y", "difference rule", "D(x) - D(y)"),
        ("-y", "constant multiple rule", "-D(y)"),
        ("a*y", "constant multiple rule", "a*D(y)"),
        ("y/a", "constant multiple rule", "D(y)/a"),
        ("x*y", "product rule", "D(x)*y + x*D(y)"),
        ("x/y", "quotient rule", "(D(x)*y - x*D(y))/y**2"),
        ("a/sin(x)", "reciprocal rule", "-a*D(sin(x))/sin(x)**2"),
        ("log(abs(y))", "derivative of log, chain rule", "1/y*D(y)"),
        ("x**a", "power rule", "a*x**(a - 1)"),
        ("y**3", "power rule, chain rule", "3*y**2*D(y)"),
        ("a**x", "exponential rule", "a**x*log(a)"),
        ("e**y", "exponential rule, chain rule", "e**y*D(y)"),
        ("0**x", "exponential rule", "0"),
        ("x**x", "logarithmic differentiation", "x**x*(D(x)*log(x) + x*D(x)/x)"),
        ("x**y", "logarithmic differentiation", "x**y*(D(y)*log(x) + y*D(x)/x)"),
        ("tan(x)", "derivative of tan", "sec(x)**2"),
        ("sin(y)", "derivative of sin, chain rule", "cos(y)*D(y)"),
        ("floor(y)", "derivative of floor", "0"),
        ("polygamma(1, x)", "derivative of polygamma", "polygamma(2, x)"),
        ("atan2(x, a)", "derivative of atan2", "a/(a**2 + x**2)"),
        ("mod(x, y)", "derivative of mod, chain rule", "1 + -floor(x/y)*D(y)"),
        ("max(x, a)", "definition of max", "D(where(x >= a, x, a))"),
        ("where(x < a, x, y)", "each branch", "where(x < a, D(x), D(y))"),
    ],
)
def test_the_rule_for_a_part(text, rule, right_side):
    step = Differentiator("x", dependents=["y"]).step(graph(text))
    assert (step.rule, with_d(step.right_side)) == (rule, right_side)


def test_a_named_sum_is_one_term_of_a_longer_one():
    step = Differentiator("x", named=[graph("x + 1")]).step(graph("x + 1 + a"))
    assert with_d(step.right_side) == "D(x + 1) + D(a)"


def test_steps_go_from_the_inside_out_and_repeat_nothing():
    root = graph("sin(x**2)*(x**2 + cos(x))")
    steps = Differentiator("x").steps(root, done=[graph("cos(x)")])
    parts = ["x**2", "sin(x**2)", "x**2 + cos(x)", show(root)]
    assert [show(step.part) for step in steps] == parts
