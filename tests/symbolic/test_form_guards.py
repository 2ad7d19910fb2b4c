"""The checks that a tidied form must pass, and the parts of a Taylor polynomial."""

from fractions import Fraction

import pytest

from derivx.graph.expr import number
from derivx.graph.layout import Layout
from derivx.notation.read.reading import parse
from derivx.notation.write.printer import show
from derivx.symbolic.cases import Cases
from derivx.symbolic.divisors import Divisors
from derivx.symbolic.notes import _points_on_borders
from derivx.symbolic.polynomial import Coefficient, polynomial
from derivx.symbolic.sameness import is_same, samples
from derivx.symbolic.working.by_rules import _with_lower_orders, sections


def graph(text):
    return parse(text).outputs[0]


def sampled(text):
    values = (point["x"].rational for point in samples(graph(text), graph(text)))
    return [value for value in values if value is not None]


def test_samples_lie_just_beside_a_threshold_and_its_mirror_image():
    added = set(sampled("where(x > 5045, x, 3)")) - set(sampled("x"))
    assert added >= {5040, 5050, -5040, -5050}  # 5045 is 5*1009
    assert max(added) == 5050


def test_samples_have_many_sizes_and_both_signs():
    values = sampled("x")
    assert {0, 1, -1} <= set(values)
    assert 50 < max(values) < 1000
    assert -1000 < min(values) < -50
    assert any(0 < value < Fraction(1, 10) for value in values)
    assert all(value.denominator > 1000 for value in values if value not in (0, 1, -1))


@pytest.mark.parametrize(
    ("text", "form", "expected"),
    [
        ("(x + 3)*(x - 3)", "x**2 - 9", True),
        ("x**3/x", "x**2", True),
        ("x**2", "x**3/x", False),
        ("x + 1", "(x**2 - 1)/(x - 1)", False),
        ("sin(x)", "tan(x)*cos(x)", False),
        ("sqrt(x**2)", "x", False),
        ("exp(x)", "exp(x)*(1 + 1e-50)", False),
        ("sqrt(x**n)", "x**(n/2)", False),
        ("where(x > 5000, 3, x)", "x", False),
        ("log(-3 - x**2)", "log(-3 - x**2)", False),
    ],
)
def test_a_form_must_have_every_value_that_the_formula_has(text, form, expected):
    expr, form = graph(text), graph(form)
    assert is_same(expr, form, samples(expr, form)) is expected


def test_a_declared_hole_is_not_held_against_a_form():
    expr, form = graph("x**2"), graph("x**3/x")
    assert is_same(expr, form, samples(expr, form), holes=[graph("x")])


@pytest.mark.parametrize(
    ("text", "form", "adds"),
    [
        ("y/(x**2 - 9)", "y/(x - 3)", False),
        ("y/(x - 3)", "y/(x**2 - 9)", True),
        ("y", "y/(x**2 + 3)", False),
        ("y/sqrt(x - 3)", "y/(x - 3)", False),
        ("y/(3 - sqrt(x))/(3 + sqrt(x))", "y/(9 - x)", False),
        ("y/(1 - cos(x)**2)", "y/sin(x)", False),
        ("y/abs(x)", "y/x", False),
        ("x**n", "x**n/x", True),
    ],
)
def test_a_new_divisor_is_one_with_a_new_zero(text, form, adds):
    assert Divisors().adds_a_divisor(graph(text), graph(form)) is adds


def test_the_rational_points_on_borders_come_nearest_first():
    form = graph("1/(3*x + 7) + 1/(x**2 - 25) + 1/(x**2 - 3) + abs(5*x - 3) + 1/x")
    assert _points_on_borders(form, "x") == [0, Fraction(3, 5), Fraction(-7, 3), -5, 5]


TWICE_SPLIT = "where(x > 7, where(x > 3, 0, sqrt(5 - x)), sqrt(where(x > 3, x, 5) - 4))"


@pytest.mark.parametrize(
    ("text", "cases"),
    [
        ("sqrt(where(x > 3, x - 3, 0))", "where(x > 3, sqrt(x - 3), 0)"),
        ("sqrt(where(x <= 3, 0, x))", "where(x <= 3, 0, sqrt(x))"),
        ("sqrt(where(x > 3, x, 5) - where(x > 7, x, 4))", TWICE_SPLIT),
        ("sqrt(where(x > 3, x, 0)*where(x > 3, 5, 7))", "where(x > 3, sqrt(5*x), 0)"),
        ("sqrt(x*floor(x))", "where(floor(x) == 0, 0, sqrt(x*floor(x)))"),
        ("sqrt(x*(floor(x) + 3))", "where(floor(x) == -3, 0, sqrt(x*(floor(x) + 3)))"),
        ("sqrt(where(x > 3, x, 5))", "sqrt(where(x > 3, x, 5))"),
        ("sqrt(where(x == 3, 0, x))", "sqrt(where(x == 3, 0, x))"),
        ("sqrt(where(x > 3, y, 0))", "sqrt(where(x > 3, y, 0))"),
    ],
)
def test_a_root_is_split_only_if_a_case_stays_at_zero(text, cases):
    assert show(Cases(["x"]).split(graph(text))) == cases


@pytest.mark.parametrize(
    ("value", "term"),
    [
        ("3/8", "3*x**3/8"),
        ("-1/3", "-x**3/3"),
        ("-3/1000", "-3*x**3/1000"),
        ("13/100", "13*x**3/100"),
        ("123/1000", "0.123*x**3"),
        ("-12347/100000", "-0.12347*x**3"),
        ("0", "0"),
    ],
)
def test_a_coefficient_is_a_decimal_only_if_that_is_much_shorter(value, term):
    coefficient = Coefficient.from_closed_form(number(Fraction(value)))
    assert show(polynomial({(3,): coefficient}, {"x": number(0)})) == term


def test_powers_stand_between_a_numerator_and_its_denominators():
    coefficients = {
        (0, 0): Coefficient.from_digits("-3.5"),
        (3, 0): Coefficient.from_closed_form(graph("-(pi/3)/5")),
        (1, 4): Coefficient.from_closed_form(graph("sqrt(7)")),
    }
    written = polynomial(coefficients, {"x": graph("-3"), "y": graph("5")})
    assert show(written) == "-3.5 - pi*(x + 3)**3/15 + sqrt(7)*(x + 3)*(y - 5)**4"


def test_the_working_reaches_each_partial_derivative_through_the_lower_ones():
    columns = _with_lower_orders([(2, 0, 1), (0, 1, 1)])
    assert columns == [(0,), (0, 1), (0, 1, 2), (0, 1, 1)]


@pytest.mark.parametrize(("count", "is_split"), [(5, True), (6, True), (7, False)])
def test_a_root_with_too_many_cases_is_reported_instead(count, is_split):
    root = graph(f"sqrt({'*'.join(f'where(x > {3 + i}, x, 0)' for i in range(count))})")
    cases = Cases(["x"])
    assert (cases.split(root) is not root) is is_split
    assert cases.unsplit == ([] if is_split else [root.args[0]])


def test_each_differentiation_starts_from_the_result_of_the_one_before():
    formula = parse("x**5*y**3")
    layout = Layout(("f",), ("x", "y"), 3, ((0, 1, 1),))
    *found, end = sections(formula, layout, None, 20)
    results = [section.texts[-1][-1].split(" = ")[-1] for section in found]
    assert results == ["5*x**4*y**3", "15*x**4*y**2", "30*x**4*y"]
    assert [section.title[-4:] for section in found] == ["d/dx", "d/dy", "d/dy"]
    assert end is None
