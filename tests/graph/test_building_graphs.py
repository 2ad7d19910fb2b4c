"""How formulas are built, simplified and laid out, against algebra by hand."""

from fractions import Fraction

import numpy as np
import pytest

from derivx import InputError
from derivx.graph.expr import ONE, ZERO, literal, node, number, simplified, substitute, variable
from derivx.graph.implicit import determinant, newton, roots_in_doubles, total_derivatives
from derivx.graph.layout import Layout
from derivx.graph.rules import template
from derivx.isolation.deadline import Deadline
from derivx.numbers.doubles import Doubles

X, Y = variable("x"), variable("y")


def at(expr, **point):
    return substitute(expr, {name: number(Fraction(v)) for name, v in point.items()}).rational


@pytest.mark.parametrize(
    ("typed", "simple"),
    [
        ("3*x*(5*y)", "15*(x*y)"),
        ("3*x + 5*x", "8*x"),
        ("3*x - 4*x", "-x"),
        ("0*x + y", "y"),
        ("x - 0", "x"),
        ("(x + 3) - 3", "x"),
        ("(x - 3) + 8", "x + 5"),
        ("(x + 3) - 8", "x - 5"),
        ("-3*x - 5*y", "-(3*x + 5*y)"),
        ("-3*x + 5*y", "-(3*x - 5*y)"),
        ("(x - y) + (-x + y)", "0"),
        ("(15*x)/(5*y)", "3*(x/y)"),
        ("(15*x)/(5*x)", "3"),
        ("15/(-5*x)", "-(3/x)"),
        ("0/x", "0"),
        ("x/(y - y)", "x/0"),
        ("x**(3 - 3)", "1"),
        ("1**x", "1"),
        ("x**(4 - 3)", "x"),
        ("3**5", "243"),
        ("x if 3 < 5 else y", "x"),
        ("x if 3 > 5 else y", "y"),
        ("y if x > 5 else y", "y"),
        ("y if x > 5 else 3", "y if x > 5 else 3"),
    ],
)
def test_the_operators_simplify(typed, simple):
    assert substitute(template(typed), {}, simplified) is template(simple)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        *[("floor(-7/2)", -4), ("(-3/5)**-3", Fraction(-125, 27)), ("0**0", 1), ("0**3", 0)],
        *[("3 if 5 < 7 else x", 3), ("x if 5 > 7 else 3", 3), ("3 if x < 7 else 5", None)],
        *[(f, None) for f in ("0**-1", "3/0", "9**(1/2)", "x*0", "9**9**9", "9**-(9**9)")],
        ("7**6000*7**6000", None),
    ],
)
def test_a_formula_knows_its_value_if_that_is_a_short_fraction(formula, value):
    assert template(formula).rational == value


def test_a_number_is_read_exactly_and_a_huge_one_is_not_multiplied_out():
    assert literal("1_2.5e-3").rational == Fraction(1, 80)
    assert literal("3d4000").rational == 3 * 10**4000
    assert literal("0e99999") is ZERO
    assert literal("3e-4001") is node("*", number(3), node("**", number(10), number(-4001)))


def test_a_formula_knows_its_names_and_its_size_written_out():
    formula = template("s = x*y + 3; sin(s)/s - z")
    assert (formula.names, formula.size) == ({"x", "y", "z"}, 14)
    for _ in range(40):
        formula = node("+", formula, formula)
    assert formula.size == 10**9


def test_a_determinant_is_expanded_with_alternating_signs():
    rows = [[3, -5, 7, 2], [4, 9, -6, 1], [8, 3, 5, -7], [-2, 6, 4, 11]]
    found = determinant([[*map(number, row)] for row in rows])
    assert found.rational == round(np.linalg.det(rows))
    assert determinant([]) is ONE


def test_newtons_steps_are_written_out():
    (twice,) = newton([template("y**2 - x")], ["y"], 2)
    assert at(twice, x=7, y=3) == Fraction(127, 48)  # 3, then 8/3
    linear = [template("3*y + 5*z - x"), template("7*y - 4*z + 43")]
    assert [at(value, x=11, y=9, z=9) for value in newton(linear, "yz", 1)] == [
        Fraction(-171, 47),
        Fraction(206, 47),
    ]


@pytest.mark.parametrize("scale", [1, 1e6])
def test_a_root_in_doubles_has_a_value_only_once_the_steps_settle(scale):
    # Toward the root 3 of y**2 - 9, the last step is 3e-13 from 3*2**2 and 2e-3 from 3*2**4.
    (root,) = roots_in_doubles([template("y**2 - x")], ["y"])
    point = {"x": np.float64(9 * scale**2), "y": scale * np.array([-12.0, 48.0])}
    with np.errstate(all="ignore"):
        settled, unsettled = Doubles(point).value(root)
    assert settled == pytest.approx(-3 * scale, rel=1e-15) and np.isnan(unsettled)


def test_a_total_derivative_lets_the_unknowns_follow():
    total = total_derivatives([template("x**2 + y**2 - 25")], ["y"], Deadline(60))
    assert at(total(Y, "x"), x=3, y=4) == Fraction(-3, 4)
    assert at(total(Y, "xx"), x=3, y=4) == Fraction(-25, 64)
    assert at(total(X * Y, "x"), x=3, y=4) == Fraction(7, 4)


@pytest.mark.parametrize(
    ("outputs", "wrt", "order", "chosen", "kind", "passes", "shape", "last_name", "is_joint"),
    [
        ("f", "x", 1, (), "derivative", 1, (), "df/dx", False),
        ("f", "x", 2, (), "derivative of order 2", 1, (), "d2f/dx2", False),
        ("fg", "x", 3, (), "derivative of order 3", 1, (2, 1), "d3g/dx3", False),
        ("fg", "x", 1, (), "Jacobian", 1, (2, 1), "dg/dx", False),
        ("f", "xyz", 1, (), "gradient", 3, (3,), "df/dz", True),
        ("fg", "xyz", 1, (), "Jacobian", 3, (2, 3), "dg/dz", True),
        ("f", "vwxyz", 2, (), "Hessian", 15, (5, 5), "d2f/dz2", True),
        ("fgh", "xy", 2, (), "Hessian", 3, (3, 2, 2), "d2h/dy2", True),
        ("f", "xyz", 3, ((2, 0, 0),), "partial derivative", 1, (), "d3f/dzdxdx", False),
        ("f", "xyz", 2, ((0,), (0, 1)), "partial derivatives", 2, (2,), "d2f/dxdy", False),
    ],
)
def test_a_layout(outputs, wrt, order, chosen, kind, passes, shape, last_name, is_joint):
    layout = Layout(tuple(outputs), tuple(wrt), order, chosen)
    assert (layout.kind, layout.passes, layout.is_joint) == (kind, passes, is_joint)
    assert layout.names[-1] == last_name
    assert np.array_equal(layout.shaped(layout.names), np.reshape(layout.names, shape))


def test_a_third_derivative_in_two_variables_must_be_picked():
    with pytest.raises(InputError, match="order 3 needs one variable, and there are 2"):
        Layout(("f",), ("x", "y"), 3)


@pytest.mark.parametrize("step", [1, -1, 37])
def test_each_partial_sum_of_many_terms_has_its_own_names_and_size(step):
    sums = [variable(f"s{step}_0")]
    for count in range(1, 200):
        sums.append(node("+-"[count % 2], sums[-1], node("sin", variable(f"s{step}_{count}"))))
    for count in range(200)[::step]:
        assert sums[count].names == {f"s{step}_{index}" for index in range(count + 1)}
        assert sums[count].size == 1 + 3 * count


def test_a_long_sum_keeps_the_names_of_only_a_few_of_its_parts():
    sums = [variable("few_0")]
    for count in range(1, 200):
        sums.append(node("+", sums[-1], variable(f"few_{count}")))
    assert sum(bool(part._names) for part in sums[40:]) == 160 // 32
