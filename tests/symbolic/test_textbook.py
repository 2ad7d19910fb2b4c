"""Symbolic derivatives read as in a textbook, in the user's spelling and in LaTeX."""

import random
import re
import shutil
import subprocess
import sys

import mpmath
import pytest

from derivx import differentiate
from derivx.graph.expr import number
from derivx.graph.layout import Layout
from derivx.graph.walk import Failure
from derivx.notation.read.reading import parse
from derivx.notation.write.latex_printer import LATEX
from derivx.notation.write.printer import show_formula
from derivx.notation.write.shorthands import SHORTHANDS
from derivx.notation.write.spelling import latex_of, style_of
from derivx.numbers.balls import Balls
from derivx.numbers.precision import precision
from derivx.symbolic.derivation import Derivation
from derivx.symbolic.divisors import Divisors


def symbolic(text, order=1):
    formula = parse(text)
    layout = Layout(formula.labels, ("x",), order)
    return Derivation(formula, layout, {}, 20).result()


# Each answer is worked by the rules of a first course.
EXERCISES = """
ln|x|                     1/x
ln|x^2 - 4|               2*x/(x**2 - 4)
ln|cos x|                 -tan(x)
ln|sec x + tan x|         sec(x)
ln(sin x)                 cot(x)
x ln(x) - x               log(x)
log10(x)                  1/(x*log(10))
ln(x + sqrt(x^2 + 1))     1/sqrt(x**2 + 1)
tan x                     sec(x)**2
cot x                     -csc(x)**2
tan x - x                 tan(x)**2
sin x cos x               cos(x)**2 - sin(x)**2
cos 2x sin 3x             3*cos(2*x)*cos(3*x) - 2*sin(2*x)*sin(3*x)
x^2 sin x                 2*x*sin(x) + x**2*cos(x)
sin(x)/x                  (x*cos(x) - sin(x))/x**2
cos(x)/(1 - sin x)        1/(1 - sin(x))
sec(x)/(1 + tan x)        sec(x)*(tan(x) - 1)/(1 + tan(x))**2
arcsin(x/2)               1/sqrt(4 - x**2)
arctan(1/x)               -1/(x**2 + 1)
arcsec(x)                 1/(abs(x)*sqrt(x**2 - 1))
tanh x                    sech(x)**2
acosh(2x)                 2/sqrt(4*x**2 - 1)
atanh(sqrt(x))            1/(2*(1 - x)*sqrt(x))
3x^4 - 2x^2 + x - 7       12*x**3 - 4*x + 1
x + 1/x                   1 - 1/x**2
(a*x + b)/(c*x + d)       (a*d - b*c)/(c*x + d)**2
((x - 2)/(2x + 1))^9      45*(x - 2)**8/(2*x + 1)**10
x/sqrt(x^2 + 1)           1/(x**2 + 1)**(3/2)
cbrt(x^2)                 2/(3*cbrt(x))
(cos x)^x                 cos(x)**x*(log(cos(x)) - x*tan(x))
ln|1 - x| - ln|x - 1|     0
x*cbrt(x)                 4*cbrt(x)/3
x*abs(x)                  2*abs(x)
x^n                       n*x**(n - 1)
x^x                       x**x*(log(x) + 1)
1/(1 + e^(-x))            exp(-x)/(1 + exp(-x))**2
1.7*exp(-0.0342*x)        -0.05814*exp(-0.0342*x)
exp(-x/1.7)               -exp(-x/1.7)/1.7
1000*1.05^x               1000*1.05**x*log(1.05)
sqrt((x^2+1)/(x^2-1))     -2*x/((x**2 - 1)**(3/2)*sqrt(x**2 + 1))
sqrt((1 + x)/(1 - x))     1/((1 - x)**(3/2)*sqrt(1 + x))
sqrt(x/(x + 1))           1/(2*(x + 1)**2*sqrt(x/(x + 1)))
atan(sqrt((1-x)/(1+x)))   -1/(2*sqrt(1 - x**2))
sin(-x) + cos(-x)         -cos(x) - sin(x)
x*atan(-x)                -atan(x) - x/(1 + x**2)
x*abs(-2x)                4*abs(x)
sin(atan(x))              1/(1 + x**2)**(3/2)
tan(asin(x))              1/(1 - x**2)**(3/2)
cosh(asinh(x))            x/sqrt(x**2 + 1)
x(x^2 + 3x)               3*x**2 + 6*x
sqrt(x)(x - 1)            3*sqrt(x)/2 - 1/(2*sqrt(x))
arccsc(x/2)               -2/(abs(x)*sqrt(x**2 - 4))
(e^x-e^-x)/(e^x+e^-x)     4/(exp(x) + exp(-x))**2
arcsec(e^x)               1/sqrt(exp(2*x) - 1)
"""


@pytest.mark.parametrize("line", EXERCISES.strip().splitlines(), ids=lambda line: line[:26].strip())
def test_the_answer_is_the_textbooks(line):
    found = symbolic(line[:26])
    assert (found.entries[0].text, found.notes) == (line[26:], [])


@pytest.mark.parametrize(
    ("formula", "options", "answer"),
    [
        ("tan x", {"order": 2}, "2*sec(x)**2*tan(x)"),
        ("x*e^x", {"order": 4}, "(x + 4)*exp(x)"),
        ("sqrt(x)", {"order": 3}, "3/(8*x**(5/2))"),
        ("atan2(y, x)", {}, ["-y/(x**2 + y**2)", "x/(x**2 + y**2)"]),
        ("x^2 + y^2 = 25", {}, "-x/y"),
        ("x^2 + y^2 = 25", {"order": 2}, "-(y**2 + x**2)/y**3"),
        ("asec(x/a) + asin(a/x)", {"wrt": "x"}, "0"),
        ("3x^3 + 9xy^2 = 5x^3", {}, "(2*x**2 - 3*y**2)/(6*x*y)"),
    ],
)
def test_orders_gradients_and_equations(formula, options, answer):
    assert differentiate(formula, **options).symbolic == answer


@pytest.mark.parametrize(
    ("formula", "at", "closed"),
    [
        ("exp(x)/(cos(x)**3 + sin(x)**3)", "pi/4", "sqrt(2)*exp(pi/4)"),
        ("x*asin(x) + sqrt(1 - x^2)", "1/2", "pi/6"),
        ("tan x", "pi/3", "4"),
        ("x ln(x)", "e", "2"),
        ("sinc(x)", "0", "0"),
        ("x*gamma(1/2)", "1", "sqrt(pi)"),
    ],
)
def test_closed_forms_know_the_special_angles(formula, at, closed):
    assert differentiate(formula, at=at).closed_form == closed


def test_definitions_keep_their_names_and_read_back():
    (entry,) = symbolic("u = x**2 + 1; w = sin(u); w/u").entries
    assert entry.text == "u = x**2 + 1; w = sin(u); 2*x*(u*cos(u) - w)/u**2"
    assert entry.expr.names == {"x"}
    assert parse(entry.text).outputs == (entry.expr,)


@pytest.mark.parametrize(
    ("formula", "text", "note"),
    [
        ("sinc(x)", "(x*cos(x) - sin(x))/x**2", "at x = 0, where df/dx is 0."),
        ("Si(x - 2)", "sin(x - 2)/(x - 2)", "at x = 2, where df/dx is 1."),
        ("where(x == 0, 0, sin(x))", "where(x == 0, 0, cos(x))", "at x = 0, where df/dx is 1."),
        ("x*cbrt(x)**2*(x - 1)**2", "x*(x - 1)*(11*x - 5)/(3*cbrt(x))", "x = 0, where df/dx is 0."),
        ("Si(2*x + 1)", "2*sin(2*x + 1)/(2*x + 1)", "at x = -0.5, where df/dx is 2."),
        ("Si(x**2 - 2)", "2*x*sin(x**2 - 2)/(x**2 - 2)", "no value where x**2 - 2 = 0"),
        ("Si(x - a)", "sin(x - a)/(x - a)", "no value where x - a = 0"),
    ],
)
def test_a_note_says_where_the_formula_fails(formula, text, note):
    found = symbolic(formula)
    assert found.entries[0].text == text
    assert [note in sentence for sentence in found.notes] == [True]


def test_the_four_points_nearest_to_zero_get_a_proof():
    notes = symbolic("Si(x + 3) + Si(x - 2) + Si(x - 1) + Si(x + 1) + Si(x)").notes
    places = [re.search("(?:at|where) (.*? = [-0-9]+)", note)[1] for note in notes]
    assert places == ["x = 0", "x = -1", "x = 1", "x = 2", "x + 3 = 0"]


def test_a_hole_that_cancels_gets_no_note():
    found = symbolic("[sinc(x)*x, x^2]")
    assert ([entry.text for entry in found.entries], found.notes) == (["cos(x)", "2*x"], [])


@pytest.mark.parametrize(
    ("untidied", "form", "is_added"),
    [
        ("cos(x)/sin(x)", "1/tan(x)", True),
        ("x + 7", "(x**2 - 49)/(x - 7)", True),
        ("n*x**(n - 1)", "n*x**n/x", True),
        ("1/(1 + sqrt(x + 9))", "(sqrt(x + 9) - 1)/(x + 8)", True),
        ("x**n", "x**(n + 1)/x", True),
        ("1", "x**n/x**n", True),
        ("1/x", "x**n", False),
        ("1/x", "1/x**n", False),
        ("1/x", "1/(abs(x)*tanh(x))", False),
        ("1/(x - 1)", "1/sqrt(x - 1)", False),
        ("1/(x - 1)", "1/(1 - x)", False),
        ("1", "1/(pi*cosh(x)*(x**2 + 1))", False),
        ("1/(1 - sqrt(x)) + 1/(1 + sqrt(x))", "2/(1 - x)", False),
        ("1/(1 - sin(x)**2)", "sec(x)", False),
        ("1", "sqrt(x)*floor(x)", False),
        ("sin(x)/cos(x)", "tan(x)", False),
        ("1/(x - 1) - 1/(x + 1)", "2/(x**2 - 1)", False),
    ],
)
def test_a_new_divisor_is_seen(untidied, form, is_added):
    assert Divisors().adds_a_divisor(*parse(untidied).outputs, *parse(form).outputs) == is_added


def test_a_root_of_a_power_keeps_its_sign():
    slope = differentiate("sqrt(x**n)", wrt="x").symbolic
    assert differentiate(slope, at="x=-3,n=2", wrt="x").value == -1  # that of abs(x)


def test_elementary_formulas_need_no_sympy():
    code = "import sys; sys.modules['sympy'] = None\nfrom derivx_cli.main import main; main()"
    arguments = ["tan(x)*exp(x)", "--at", "pi/4", "-f", "json"]
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert '"3*exp(pi/4)"' in done.stdout


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("x^3 ln(x)^2", "x^2*ln(x)*(3*ln(x) + 2)"),
        ("x**x + 0*log(x)", "x**x*(log(x) + 1)"),
        ("e^(x^2)", "2*x*e^(x^2)"),
        ("exp(x^2)", "2*x*exp(x^2)"),
        ("arcsin(x)^2", "2*arcsin(x)/sqrt(1 - x^2)"),
        ("x*|x|", "2*|x|"),
        ("2^x", "2^x*ln(2)"),
        ("2**x", "2**x*log(2)"),
        ("2^x + log(x)", "2^x*log(2) + 1/x"),
        ("pow(2, x) + 1e5*x", "2**x*log(2) + 100000"),
        ("pow(2, x) + 5x", "2^x*ln(2) + 5"),
        ("pow(2, x) + sin x", "2^x*ln(2) + cos(x)"),
        ("x log₁₀(x)", "log_10(x) + 1/ln(10)"),
        ("x sin⁻¹x", "arcsin(x) + x/sqrt(1 - x^2)"),
        ("(sec⁻¹x)^2", "2*arcsec(x)/(abs(x)*sqrt(x^2 - 1))"),
        ("acos(1/x)^2", "2*acos(1/x)/(abs(x)*sqrt(x^2 - 1))"),
    ],
)
def test_the_display_follows_the_spelling(formula, shown):
    assert symbolic(formula).entries[0].in_style(style_of(parse(formula))) == shown


@pytest.mark.parametrize(
    "call", [*(f"{s.name}(x + 1)" for s in SHORTHANDS[:-1] if s.reads_back), "log_3(x)", "log_b(x)"]
)
def test_a_shorthand_keeps_its_name_and_reads_back(call):
    formula = parse(f"y*{call}^2 - {call}*y")
    assert show_formula(formula, style_of(formula)) == formula.source
    latex = show_formula(formula, latex_of(formula))
    assert parse(latex, notation="latex").outputs == formula.outputs
    assert latex.count(call[:3]) == 2


TYPESET = {
    "2*sec(x)**2*tan(x)": r"2 \sec^{2} x \tan x",
    "3*cos(2*x)*sin(x)*y": r"3 \cos 2x \sin\left(x\right) y",
    "-x/cbrt(x + 1)": r"-\frac{x}{\sqrt[3]{x + 1}}",
    "exp(-x**2/2)*x**(3/2)": r"e^{-x^{2}/2} x^{3/2}",
    "log(abs(x)) + log(x)**2": r"\ln\left|x\right| + \left(\ln x\right)^{2}",
    "6.02e23*2**x": r"6.02 \times 10^{23} \cdot 2^{x}",
    "ω*Omega*θ_0*x12": r"\omega \Omega \theta_{0} x_{12}",
    "rate*(x + 1)*gamma(x)": r"\mathrm{rate} \cdot \left(x + 1\right) \, \Gamma\left(x\right)",
    "asin(x)*besselj(0, x)": r"\arcsin\left(x\right) \, J_{0}\left(x\right)",
}


@pytest.mark.parametrize("formula", TYPESET)
def test_latex_is_a_mathematicians(formula):
    assert show_formula(parse(formula), LATEX) == TYPESET[formula]


def test_latex_has_log_only_for_those_who_typed_it():
    typed = [parse(text) for text in ("log(x)", "ln(x)")]
    assert [show_formula(f, latex_of(f)) for f in typed] == [r"\log x", r"\ln x"]


_CALLS = {
    **{name: getattr(mpmath, name) for name in ("sin", "cos", "tan", "sec", "cot", "sinh", "sqrt")},
    **{name: getattr(mpmath, name) for name in ("tanh", "sech", "exp", "ln", "asinh", "erf")},
    **{"abs": abs, "arctan": mpmath.atan, "arcsin": mpmath.asin, "log10": mpmath.log10},
}


def exercise(draw, depth, leaves=("x", "x", "x", "2", "3", "0.5", "pi", "(2*x)")):
    if not depth:
        return draw.choice(leaves)
    left, right = (exercise(draw, draw.randrange(depth), leaves) for _ in range(2))
    calls = [f"{name}({left})" for name in draw.sample(sorted(_CALLS), 5)]
    powers = [f"({left})^{draw.choice(['2', '3', '(-1)', '(3/2)', 'x'])}", f"e^({left})"]
    return draw.choice(
        [*(f"({left} {op} {right})" for op in "+-**//"), f"(-{left})", *calls, *powers]
    )


def value(formula, point):
    with precision(200):
        try:
            return float(Balls(point, ()).value(formula.outputs[0]))
        except Failure:
            return None


def test_random_exercises_agree_with_mpmath():
    draw, compared = random.Random(1), 0
    for _ in range(150):
        text = f"x*{exercise(draw, 4)}"
        code = compile(text.replace("^", "**"), "exercise", "eval")
        shown = parse(symbolic(text).entries[0].text)
        for x in (-7, 3, 11):
            point = {"x": number(x) / 8}
            if value(parse(text), point) is None:
                continue
            with mpmath.workdps(50):
                names = {**_CALLS, "pi": mpmath.pi, "e": mpmath.e}
                slope = mpmath.diff(lambda t, c=code, n=names: eval(c, n | {"x": t}), x / 8)
            assert value(shown, point) == pytest.approx(float(slope), rel=1e-9, abs=1e-12), text
            compared += 1
    assert compared > 250


def test_every_style_reads_back():
    draw = random.Random(2)
    names = ("x", "d", "θ", "rate", "v_0", "gamma", "Δt", "E")
    point = {name: number(index + 2) / 11 for index, name in enumerate(names)}
    for _ in range(600):
        leaves = (*names, "2", "0.5", "1e-7", "pi", "(2*x)", "|x|")
        formula = parse(exercise(draw, 4, leaves), names)
        for style, notation in ((style_of(formula), "auto"), (latex_of(formula), "latex")):
            text = show_formula(formula, style)
            again = parse(text, names, notation)
            assert value(again, point) == pytest.approx(value(formula, point)), text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_no_package(tmp_path):
    formulas = [*TYPESET, "Δt*é*ж*ο*λ_max*a_b_c", "where(x < 0, sech(x), floor(x))"]
    lines = [show_formula(parse(formula), LATEX) for formula in formulas]
    lines += (
        symbolic(line[:26]).entries[0].in_style(LATEX) for line in EXERCISES.split("\n")[1:-1]
    )
    body = "\n\n".join(f"$\\displaystyle {line}$" for line in lines)
    page = f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}\n"
    (tmp_path / "page.tex").write_text(page, "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_a_quotient_of_trigonometric_functions_is_tried_in_sines():
    assert differentiate("sec(x)/tan(x)").symbolic == "-csc(x)*cot(x)"
