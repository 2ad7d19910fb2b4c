"""From a formula to the text of its parts, and each language's recipes against mpmath."""

import math

import mpmath as mp
import pytest

import oracle
from derivx import InputError, differentiate
from derivx.catalogue import FUNCTIONS
from derivx.code.doubles import in_doubles
from derivx.code.expressions import Expressions
from derivx.code.for_language import ForLanguage, Lacking
from derivx.code.languages import LANGUAGES
from derivx.code.lowering import operations
from derivx.code.names import Names, comment
from derivx.code.schedule import _with_case, schedule
from derivx.graph.expr import COMPARISONS, variable
from derivx.notation.read.reading import parse


def lowered(formula, language="c"):
    return ForLanguage(LANGUAGES[language]).value(parse(formula).outputs[0])


def written(formula, language="c"):
    """The steps, each with its guard, and then the result."""
    root = lowered(formula, language)
    steps = schedule([root], ())
    names = {variable(name): name for name in root.names}
    for index, (expr, _) in enumerate(steps, 1):
        names[expr] = f"c{index}" if expr.op in COMPARISONS else f"t{index}"
    text, lines = Expressions(LANGUAGES[language], names), []
    for step in steps:
        if step.expr.op == "where":
            right = "{} ? {} : {}".format(*map(text.use, step.expr.args))
        else:
            right = text.spelled_out(step.expr)
        guard = f" if {text.guard(step)}" if step.guard else ""
        lines.append(f"{names[step.expr]} = {right}{guard}")
    return "; ".join([*lines, text.use(root)])


@pytest.mark.parametrize(
    ("language", "formula", "text"),
    [
        ("c", "(x - y) - (y - z)", "x - y - (y - z)"),
        ("c", "(x/y)*(y*z) + (x + z)*y", "x / y * (y * z) + (x + z) * y"),
        ("c", "-x*y + z*(-y) - (-z)", "-x * y + z * (-y) - (-z)"),
        ("c", "-(x*y) + sin(-(x + y)) + cos(-(-z))", "-x * y + sin(-(x + y)) + cos(-(-z))"),
        ("c", "x^3 + e^y", "pow(x, 3.0) + exp(y)"),
        ("c", "(x^1 + 0)*(0 + y)", "x * y"),
        ("c", "x*(2/3) + 3/8", "x * (2.0 / 3.0) + 0.375"),
        ("c", "x + 10000/3", "x + 10000.0 / 3.0"),
        ("c", "x + -10001/3", "x + (-3333.6666666666665)"),
        ("c", "x + 1/10001", "x + 9.999000099990002e-05"),
        ("c", "x + 2*pi", "x + 2.0 * 3.141592653589793"),
        ("c", "x + sqrt(3 + 4)", "x + sqrt(7.0)"),
        ("c", "x + sin(pi/6)", "x + 0.5"),
        ("c", "x + (sqrt(1 + 1e-30) - 1)", "x + 5e-31"),
        ("c", "x + sqrt(9e98*pi/pi)", "x + sqrt(9e+98 * 3.141592653589793 / 3.141592653589793)"),
        ("c", "x + sqrt(9e100*pi/pi)", "x + 3e+50"),
        ("c", "x + sqrt(9e-102*pi/pi)", "x + 3e-51"),
        ("c", "x*sin(pi)", "x * 0.0"),
        ("c", "x + log(-3)", "NAN"),
        ("c", "y + x/0", "NAN"),
        ("c", "where(3 < 5, x, y) + where(pi < 3, x, z)", "x + z"),
        ("c", "where(pi < pi, x, y) + where(7 <= 7, x, z)", "y + x"),
        ("c", "where(x < x, x, y) + where(x <= x, x, z)", "y + x"),
        ("c", "where(x > x, x, y) + where(x >= x, x, z)", "y + x"),
        ("c", "where(log(-3) < 5, x, y)", "NAN"),
        ("c", "where(where(3 < 5, 7, x) > 6, y, z) + sqrt(where(3 < 5, 7, x))", "y + sqrt(7.0)"),
        ("c", "where(x < 3, y, y)", "y"),
        ("c", "where(-x < -y + z, x, y)", "c1 = -x < -y + z; t2 = c1 ? x : y; t2"),
        (
            "c",
            "where(x < y, where(x < y, a, b), where(x < y, c, d))",
            "c1 = x < y; t2 = c1 ? a : d; t2",
        ),
        ("c", "where(where(x < y, 3, 7) > 5, a, b)", "c1 = x < y; t2 = c1 ? b : a; t2"),
        ("python", "-x^3 + (-x)^-3", "-x**3 + (-x)**(-3)"),
        ("python", "(x^3)^y + x^(y*z)", "(x**3)**y + x**(y * z)"),
        ("python", "x^1000 + x^1001 + x^-1001", "x**1000 + x**1001.0 + x**(-1001.0)"),
        ("python", "x^2.5 + 3^y", "x**2.5 + 3.0**y"),
        ("fortran", "3e-30*x + 2.5", "3d-30 * x + 2.5d0"),
        ("fortran", "besselj(3, x) + besselj(0, x)", "bessel_jn(3, x) + bessel_jn(0, x)"),
        ("fortran", "bessely(-3, x) + bessely(-4, x)", "-bessel_yn(3, x) + bessel_yn(4, x)"),
        ("fortran", "besselj(-1, x)*besselj(1000, x)", "-bessel_jn(1, x) * bessel_jn(1000, x)"),
        ("matlab", "x^3/y^2.5*pi", "x.^3 ./ realpow(y, 2.5) .* pi"),
        ("matlab", "sqrt(x) + log(y) + cbrt(z)", "realsqrt(x) + reallog(y) + nthroot(z, 3)"),
        ("matlab", "airyai(x) + airybiprime(x)", "real(airy(0, x)) + real(airy(3, x))"),
        ("matlab", "acosh(x)", "c1 = x >= 1; t2 = c1 ? acosh(x) : NaN; t2"),
        ("spreadsheet", "-x^3 + 3e-30", "-(x^3) + 3E-30"),
        ("spreadsheet", "atan2(y, x) + log(x)", "ATAN2(x, y) + LN(x)"),
    ],
)
def test_the_text_of_a_formula(language, formula, text):
    assert written(formula, language) == text


@pytest.mark.parametrize(
    ("formula", "size"),
    [("1.8e308*x", "large"), ("x*exp(800)", "large"), ("2.2e-308*x", "small")],
)
def test_a_constant_must_be_a_normal_double(formula, size):
    with pytest.raises(InputError, match=f"too {size} for a double"):
        lowered(formula)
    with pytest.raises(InputError, match=f"too {size} for a double"):
        lowered(f"(0 - {formula.replace('*x', '').replace('x*', '')})*x")


def test_the_largest_and_least_normal_doubles_are_constants():
    text = written("x*(2^1023*(2 - 2^-52)) + y*2^-1022")
    assert text == "x * 1.7976931348623157e+308 + y * 2.2250738585072014e-308"


@pytest.mark.parametrize(
    ("language", "formula"),
    [
        ("fortran", "besselj(-1001, x)"),
        ("fortran", "besselj(y, x)"),
        ("matlab", "polygamma(101, x)"),
    ],
)
def test_an_order_beyond_the_library_is_lacking(language, formula):
    with pytest.raises(Lacking):
        lowered(formula, language)


def test_constants_are_free_and_shared_parts_count_once():
    assert operations([lowered("sin(x*y) + x*y*(2*pi)")]) == 4


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("sin(x)*cos(sin(x))", "t1 = sin(x); t1 * cos(t1)"),
        ("a*b*c*d*x*y*z*u*v", "a * b * c * d * x * y * z * u * v"),
        ("a*b*c*d*x*y*z*u*v*w", "t1 = a * b * c * d * x * y * z * u * v; t1 * w"),
        (
            "t = log(y); t*0 + where(x < y, t*t, a)",
            "t1 = log(y); c2 = x < y; t3 = c2 ? t1 * t1 : a; t1 * 0.0 + t3",
        ),
        (
            "t = log(y); where(x < y, a, where(x < z, t*t, b))",
            "c1 = x < y; c2 = x < z if !c1; t3 = log(y) if !c1 && c2;"
            " t4 = c2 ? t3 * t3 : b if !c1; t5 = c1 ? a : t4; t5",
        ),
        (
            "t = log(y); where(x < y, t, a) + where(x < z, b, t)",
            "c1 = x < y; c2 = x < z; t3 = log(y) if !c2 || c1;"
            " t4 = c1 ? t3 : a; t5 = c2 ? b : t3; t4 + t5",
        ),
        (
            "t = log(y); where(x < y, t, t*a)",
            "c1 = x < y; t2 = log(y); t3 = c1 ? t2 : t2 * a; t3",
        ),
    ],
)
def test_shared_and_long_parts_are_named_and_computed_only_where_needed(formula, text):
    assert sorted(written(formula).split("; ")) == sorted(text.split("; "))


def case(letters):
    """A capital is a test that holds, and a small letter one that fails."""
    return frozenset((letter.lower(), letter.isupper()) for letter in letters)


@pytest.mark.parametrize(
    ("cases", "new", "expected"),
    [
        ("A", "AB", "A"),
        ("AB", "AB", "AB"),
        ("AB C", "A", "C A"),
        ("AB", "Ab", "A"),
        ("A", "aB", "A B"),
        ("AB", "AC", "AB AC"),
        ("AB", "ab", "AB ab"),
    ],
)
def test_a_guard_is_kept_short(cases, new, expected):
    assert _with_case([*map(case, cases.split())], case(new)) == [*map(case, expected.split())]


def test_a_guard_of_too_many_cases_keeps_what_they_share():
    cases = [case("A") | {(index, True)} for index in range(33)]
    assert _with_case(cases[:31], cases[31]) == cases[:32]
    assert _with_case(cases[:32], cases[32]) == [case("A")]


RECIPES = [
    (language, name)
    for language in LANGUAGES
    for name in FUNCTIONS
    if name in LANGUAGES[language].recipes or name not in LANGUAGES[language].functions
]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_recipe_agrees_with_mpmath_at_moderate_samples(language):
    checked = 0
    for name in (name for owner, name in RECIPES if owner == language):
        for sample in FUNCTIONS[name].samples:
            *others, x = arguments = list(map(float, sample.split(",")))
            if not all(1e-3 < abs(value) < 50 for value in arguments):
                continue
            try:
                root = lowered(f"{name}({', '.join([*map(repr, others), 'x'])})", language)
            except Lacking:
                continue
            with mp.workdps(30):
                expected = float(oracle.real(name, *map(mp.mpf, arguments)))
            found = in_doubles([root], {"x": [x]}).item()
            assert found == pytest.approx(expected, rel=1e-11, abs=1e-25), (name, sample)
            checked += 1
    assert checked > 30


@pytest.mark.parametrize("order", [0, 1, 2, 3, 6, 100])
def test_matlab_reflects_the_polygamma_functions(order):
    xs = [-2.3, -0.7, 3.4, 20000.0 if order < 100 else 7.0]
    found = in_doubles([lowered(f"polygamma({order}, x)", "matlab")], {"x": xs})
    assert found.ravel() == pytest.approx([float(mp.psi(order, x)) for x in xs], rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("formula", "x", "value"),
    [
        ("x^(1/3)", -8, math.nan),
        ("0^x", 0, 1),
        ("(-3)^x", 3, -27),
        ("csch(x)", -705, -2 * math.exp(-705)),
        ("sech(x)", -705, 2 * math.exp(-705)),
    ],
)
def test_a_spreadsheet_keeps_the_meaning_of_powers_and_avoids_overflow(formula, x, value):
    found = in_doubles([lowered(formula, "spreadsheet")], {"x": [float(x)]}).item()
    assert found == pytest.approx(value, rel=1e-12, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    ("language", "wanted", "given"),
    [
        ("c", "int int_ f value sin x X", "int_2 int_ f_ value_ sin_ x X"),
        ("fortran", "x X x_", "x X_2 x_"),
        ("c", "λ Ω é x[3] _7", "lambda Omega e x_3 v7"),
        ("c", f"{'a' * 60} {'b' * 61}", f"{'a' * 60} {'b' * 52}"),
    ],
)
def test_names_are_made_safe_and_safe_ones_stay(language, wanted, given):
    assert Names(LANGUAGES[language], "f").claim(wanted.split()) == given.split()


def test_numbered_names_pass_over_those_that_are_taken():
    names = Names(LANGUAGES["c"], "t2")
    assert [names.numbered(letter) for letter in "tctc"] == ["t1", "c1", "t3", "c2"]


def test_a_comment_is_one_line_without_what_could_end_it():
    assert comment("x^2\n + y? \\ #") == "x^2 + y_ _ _"


@pytest.mark.parametrize(
    ("formula", "at", "warnings"),
    [
        # 1e5 + x rounds 0.1 to a multiple of 2^-36, and is then off by 5.8e-11 of it.
        (
            "(x + 1e5) - 1e5",
            "0.1",
            [
                f"the code loses digits at x = 0.1: it gives {0.1 + 1e5 - 1e5!r} for f,"
                " which is 0.1 (digits right: 10)."
            ],
        ),
        ("(x + 1e3) - 1e3", "0.1", []),  # off by 2.3e-13 of it
        (
            "(x + 1e20) - 1e20",
            "3e-7",
            [
                "the code loses digits at x = 3e-07: it gives 0.0 for f,"
                " which is 3e-7 (digits right: 0)."
            ],
        ),
        # The value is exactly 0. In doubles it is 5.8e-12, beside a slope of 7000 or of 70.
        ("((x + 1e5) - 1e5 - x) + 7000*(x - 0.1)", "0.1", []),
        ("((x + 1e5) - 1e5 - x) + 70*(x - 0.1)", "0.1", ["the code loses digits at x = 0.1"]),
    ],
)
def test_the_audit_counts_the_digits_that_the_code_keeps(formula, at, warnings):
    result = differentiate(formula, at, code="c")
    assert result.code
    found = [warning for warning in result.warnings if warning.startswith("the code")]
    assert len(found) == len(warnings)
    assert all(map(str.startswith, found, warnings))
