"""The working of a symbolic derivative: every line is true, and reads as a book's."""

import random
import re

import mpmath as mp
import pytest

import derivx
from derivx.graph.layout import Layout
from derivx.notation.read.reading import parse
from derivx.symbolic.working.by_rules import by_rules

CALLS = {
    **vars(mp),
    **{f"arc{name}": getattr(mp, f"a{name}") for name in ("sin", "cos", "tan", "sec", "csc")},
    **{f"arc{name}": getattr(mp, f"a{name}") for name in ("cot", "sech", "csch", "coth")},
    **{"log_3": lambda u: mp.log(u, 3), "log_10": mp.log10, "abs": abs, "max": max},
    **{"where": lambda test, a, b: a if test else b, "D": mp.diff, "N": mp.mpf},
}


def _sections(formula, **options):
    return derivx.differentiate(formula, explain=True, **options).explain


def _rows(formula, **options):
    return [tuple(row) for section in _sections(formula, **options) for row in section["rows"]]


def function(text, letters):
    """Printed text as a function of x, for mpmath. `letters` are other functions of x."""
    code = re.sub(r"(?<![\w.])[0-9.]+", r'N("\g<0>")', text.replace("^", "**"))
    code = re.sub(r"\b[uvwy]\b", r"(\g<0>(x))", code)
    while (end := code.find("'")) >= 0:
        start = end - 1
        while code.count("(", start, end) != code.count(")", start, end):
            start -= 1
        code = f"{code[:start]}(D(lambda x: {code[start:end]}, x)){code[end + 1 :]}"
    return eval(f"lambda x: {code}", CALLS | letters)


def assert_true(rows, x, letters):
    """A line such as u = x^x says what its letter stands for."""
    with mp.workdps(30):
        for rule, line in rows:
            left, right = re.split(" [=≈] ", line)
            if rule == "logarithmic differentiation":
                letters = letters | {left: function(right, letters)}
            values = [function(side, letters)(mp.mpf(x)) for side in (left, right)]
            assert mp.almosteq(*values, 1e-15), line


@pytest.mark.parametrize(
    "text",
    [
        "x^x - 3/x",
        "(sin(x))^(x^x)",
        "atan(2^x)*log(x)",
        "-sqrt(1 + x^2)/2",
        "sec(x)*erf(x)",
        "max(x^2, 3)*abs(x)",
        "5 - (x - cos(x)) + (-x^2 + 1) - 2*cos(3x)",
        "(x^2 - 3x)/(1 - x^3) + 1/(2 - cos(x))",
        "(1 - 2x)(x^2 - x)",
        "-2/(3x^2) + x sqrt(x)/4 - sqrt(x^3) + 7/sqrt(1 + x)",
        "ln(abs(x - 2)) log_3(x) + log₁₀(2x)",
        "arcsec(x + 1) - arccsc(-2 - x) + arccoth(x + 1) + arcsech(x) + arccsch(-x)",
        "+".join(f"sin({k}x)/(x + {k})" for k in range(1, 6)),
    ],
    ids=lambda text: text[:30],
)
def test_every_printed_line_is_true(text):
    assert_true(_rows(text), random.Random(text).uniform(0.3, 0.9), {})


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(x^2)/x^3",
        "ln((x - 1)/(x - 2))",
        "ln(-3x^3/(x + 1)^2)",
        "x ln(sqrt(x^2))",
        "(1 - 2x^3)/(5x)",
    ],
)
def test_what_is_rewritten_first_still_holds_below_zero(text):
    rows = _rows(text)
    assert_true(rows, -0.6, {})
    for _, line in rows:  # mpmath would go on with a complex logarithm, whose slope is the same
        assert isinstance(function(line.split(" = ")[1].rstrip("'"), {})(mp.mpf(-0.6)), mp.mpf)


def test_the_lines_of_higher_orders_and_of_definitions_are_true():
    assert_true(_rows("x/(1 + e^(-x))", order=3), 0.7, {})
    letters = {"u": lambda x: 2 * x, "w": lambda x: mp.sin(2 * x)}
    assert_true(_rows("u = 2*x; w = sin(u); x*u*w"), 0.7, letters)


@pytest.mark.parametrize(
    ("text", "x", "guess"),
    [
        ("x^2 + 4*y^2 = 25", 1, 2),
        ("3*x^3 + 9*x*y^2 = 5*x^3", 1, 0.5),
        ("sin(x + y) = y^2*cos(x)", 0.5, 1),
        ("x = exp(x/y) - y", 1, 1),
        ("x^y = y^x", 2, 4),
        ("1 - y^3 = x^2", 0.5, 0.9),
        ("max(y, x)*y = 2", 0.5, 1.4),
    ],
)
def test_every_line_for_an_equation_is_true_on_its_curve(text, x, guess):
    residual = eval(f"lambda x, y: {text.replace('^', '**').replace('=', '-(')})", dict(CALLS))
    letters = {"y": lambda x: mp.findroot(lambda y: residual(x, y), guess)}
    assert_true(_rows(text, of="y", order=2 if "25" in text else 1), x, letters)


@pytest.mark.parametrize(
    ("text", "at"),
    [("x^2*e^x", "1"), ("x/(1 - x^3)", "-1/2"), ("x*cos(x)", "pi/6"), ("x^3", "0.5")],
)
def test_every_line_at_a_point_is_true(text, at):
    *_, section = _sections(text, at=at)
    slope = f"({text})'"
    assert section["rows"][0][0] == f"substitute x = {at}"
    rows = [(rule, line.replace("df/dx", slope)) for rule, line in section["rows"]]
    assert_true(rows, function(at, {})(0), {})


# Each is worked by the rules of a first course. A left side that repeats is left out.
WORKINGS = {
    "x": "the variable itself: x' = 1",
    "x^3": "power rule: (x^3)' = 3*x^2",
    "x + sin(2)": "sum rule: (x + sin(2))' = 1",
    "erf(x)": "derivative of erf: (erf(x))' = 2*exp(-x**2)/sqrt(pi)",
    "ln|x|": "derivative of ln: (ln(|x|))' = 1/x",
    "sec⁻¹x": "derivative of arcsec: (arcsec(x))' = 1/(abs(x)*sqrt(x^2 - 1))",
    "log₁₀ x": "derivative of log_10: (log_10(x))' = 1/(x*ln(10))",
    "3/x^2 + x^(1/2)": """
        write as powers: (3/x^2 + x^(1/2))' = (3*x^(-2) + x^(1/2))'
        sum rule, power rule: 3*(-2*x^(-3)) + 1/2*x^(-1/2)
        simplify: 1/(2*sqrt(x)) - 6/x^3""",
    "(x^2 - 3)/x": """
        write as powers: ((x^2 - 3)/x)' = (x - 3*x^(-1))'
        difference rule, power rule: 1 - 3*(-x^(-2))
        simplify: 1 + 3/x^2""",
    "ln(x/sqrt(x^2 + 1))": """
        laws of logarithms: (ln(x/sqrt(x^2 + 1)))' = (ln(x) - 1/2*ln(x^2 + 1))'
        sum rule, derivative of ln, chain rule: 1/x - 1/2*(1/(x^2 + 1)*(x^2 + 1)')
        power rule: 1/x - 1/2*(1/(x^2 + 1)*(2*x))
        tidy each term: 1/x - x/(x^2 + 1)
        simplify: 1/(x*(x^2 + 1))""",
    "x^2 cos x": """
        product rule: (x^2*cos(x))' = (x^2)'*cos(x) + x^2*(cos(x))'
        power rule, derivative of cos: 2*x*cos(x) + x^2*(-sin(x))
        simplify: 2*x*cos(x) - x^2*sin(x)""",
    "x/(x^2 + 1)": """
        quotient rule: (x/(x^2 + 1))' = (1*(x^2 + 1) - x*(x^2 + 1)')/(x^2 + 1)^2
        power rule: (1*(x^2 + 1) - x*(2*x))/(x^2 + 1)^2
        multiply out: (x^2 + 1 - 2*x^2)/(x^2 + 1)^2
        simplify: (1 - x^2)/(x^2 + 1)^2""",
    "u = x^2; sin(u)": """
        power rule: u' = 2*x
        derivative of sin, chain rule: (sin(u))' = cos(u)*u'
        from above: cos(u)*(2*x)
        simplify: 2*x*cos(u)""",
    "x^x": """
        logarithmic differentiation: y = x^x
        take logarithms: ln(y) = x*ln(x)
        differentiate both sides: y'/y = (x*ln(x))'
        product rule: 1*ln(x) + x*(ln(x))'
        derivative of ln: 1*ln(x) + x*(1/x)
        simplify: ln(x) + 1
        multiply by y: y' = x^x*(ln(x) + 1)""",
    "x*y + y^3 = 2": """
        differentiate both sides: (x*y + y^3)' = (2)'
        product rule, power rule, chain rule: 1*y + x*y' + 3*y^2*y' = 0
        collect the y' terms: x*y' + 3*y^2*y' = -y
        factor out y': (x + 3*y^2)*y' = -y
        divide: y' = -y/(x + 3*y^2)""",
}


@pytest.mark.parametrize("formula", WORKINGS)
def test_the_working_is_a_books(formula):
    lines, above = [], None
    for rule, line in _rows(formula):
        left, right = line.split(" = ")
        lines.append(f"{rule}: {right if left == above else line}")
        above = left
    assert lines == [line.strip() for line in WORKINGS[formula].strip().splitlines()]


def test_an_inverse_cotangent_has_its_rule_where_a_notation_defines_it():
    for notation in ("matlab", "spreadsheet"):
        (row,) = _rows("acot(x)", notation=notation)
        assert row[1].replace("**", "^") == "(arccot(x))' = -1/(1 + x^2)"


def test_a_derivative_inside_is_worked_first():
    rows = _rows("x*diff(x^2*sin(x), x)", order=1)
    assert rows[0] == ("product rule", "(x^2*sin(x))' = (x^2)'*sin(x) + x^2*(sin(x))'")
    lines = [(rule, line.replace("diff(x^2*sin(x), x)", "(x^2*sin(x))'")) for rule, line in rows]
    assert_true(lines, 0.7, {})


def test_unknown_functions_get_their_values_at_the_end():
    rows = _rows("f(x)*g(x)", at="x=1,f=2,g=3,f'=4,g'=5")
    assert [line for _, line in rows] == [
        "(f(x)*g(x))' = f'(x)*g(x) + f(x)*g'(x)",
        "df/dx = 4*3 + 2*5",
        "df/dx = 22",
    ]


def test_a_second_derivative_ends_by_using_the_equation():
    rules, lines = zip(*_rows("x^2 + y^2 = 25", order=2)[-3:], strict=True)
    assert rules == ("substitute y'", "simplify", "by the equation")
    assert lines[-1] == "y'' = -25/y^3"


def test_several_equations_are_solved_together():
    rows = _rows("u + v = x; u - v = x^2", of="u,v")
    assert [line for _, line in rows[-2:]] == ["u' = x + 1/2", "v' = 1/2 - x"]


@pytest.mark.parametrize(("text", "at"), [("abs(x)", 0), ("log(x)", -1), ("sinc(x)", 0)])
def test_no_value_is_put_in_where_the_rules_do_not_hold(text, at):
    *_, section = _sections(text, at=at)
    assert (section["rows"], len(section["notes"])) == ([], 1)


def test_a_root_without_a_formula_keeps_its_name():
    *_, section = _sections("y^5 + y = x", at="x=1,y=0.75", of="y")
    (_, exact), (_, rounded) = section["rows"]
    root = mp.findroot(lambda y: y**5 + y - 1, 0.75)
    assert exact == "dy/dx = 1/(5*y^4 + 1)"
    assert float(rounded.removeprefix("dy/dx ≈ ")) == pytest.approx(1 / (5 * root**4 + 1))


def test_the_entries_of_a_hessian_share_their_first_steps():
    titles = [section["title"] for section in _sections("x^2*y^3", order=2)]
    entries = [re.search(r"for (\S+), where ' is d/d(.)", title).groups() for title in titles]
    assert entries == [
        ("df/dx", "x"),
        ("d2f/dx2", "x"),
        ("d2f/dxdy", "y"),
        ("df/dy", "y"),
        ("d2f/dy2", "y"),
    ]
    assert _rows("x^2*y^3", order=2)[-1][1].endswith(" = 6*x^2*y")


@pytest.mark.parametrize(
    ("formula", "options", "reason"),
    [
        ("x", {"order": 6}, None),
        ("x", {"order": 7}, "the order is too high"),
        ("+".join(f"x{k}" for k in range(12)), {}, None),
        ("+".join(f"x{k}" for k in range(13)), {}, "too many entries"),
        ("+".join(["x"] * 800), {"order": 2}, "the formula is too large"),
        ("+".join(f"{k}*x" for k in range(2, 202)), {}, None),
        ("+".join(f"sin({k}*x)" for k in range(2, 72)), {}, "it is too long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_working_that_nobody_would_read_is_left_out(formula, options, reason):
    notes = [note for section in _sections(formula, **options) for note in section["notes"]]
    assert [reason in note for note in notes] == ([True] if reason else [])


def test_the_timeout_cuts_the_working_short():
    formula = parse("+".join(f"tan({k}*x)/(x + {k})" for k in range(1, 30)))
    sections = list(by_rules(formula, Layout(formula.labels, ("x",), 1), timeout=1e-3))
    assert [section.notes for section in sections] == [
        ["The working is cut short: it passed the timeout of 0.001 s."]
    ]
