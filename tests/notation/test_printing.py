"""Formulas as text and as LaTeX."""

import subprocess
import sys
from fractions import Fraction

import pytest
from reading_cases import read

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import node, number, variable
from derivx.notation.read.reading import parse
from derivx.notation.write.latex_names import latex_name
from derivx.notation.write.latex_printer import LATEX
from derivx.notation.write.printer import brief, decimal, show, show_formula
from derivx.notation.write.spelling import latex_of, style_of


@pytest.mark.parametrize(
    "text", ["0", "0.0001", "1e-5", "0.125", "0.008", "2.5", "100000000", "1e9", "1.5e10", "7e-400"]
)
def test_a_number_is_written_with_few_zeros(text):
    assert decimal(Fraction(text)) == text


def test_a_number_without_a_literal_is_written_as_operations():
    assert [decimal(Fraction(1, n)) for n in (3, 15, 6)] == [None] * 3
    assert show(node("**", number(Fraction(-2, 3)), number(-1))) == "(-(2/3))**(-1)"


@pytest.mark.parametrize(
    "text",
    ["a - (b - c)", "a/(b*c)", "a*(-b)", "-(a + b)", "-(-a)", "(-a)**b", "(a**b)**c", "a + b*c"],
)
def test_text_has_just_the_brackets_that_it_needs(text):
    assert show_formula(read(text)) == text


# fmt: off
TYPESET = {
    "2*x*y - (a + b)": r"2x y - \left(a + b\right)",
    "x*2*3": r"x \cdot 2 \cdot 3",
    "-a*b/c": r"-\frac{a b}{c}",
    "a + (-b)*c": r"a + \left(-b c\right)",
    "2*(1/x)*(1/y)": r"2 \cdot \frac{1}{x} \cdot \frac{1}{y}",
    "x*(1/y)*2**x": r"x \frac{1}{y} \cdot 2^{x}",
    "abs(x)*abs(y)*floor(x)": r"\left|x\right| \cdot \left|y\right| \left\lfloor x\right\rfloor",
    "rate*(x + 1)*rate*x": r"\mathrm{rate} \cdot \left(x + 1\right) \, \mathrm{rate} \, x",
    "rate*sqrt(x)**2": r"\mathrm{rate} \cdot \left(\sqrt{x}\right)^{2}",
    "2*pi*sech(x)": r"2\pi \, \mathrm{sech}\,x",
    "x*erf(x)*cbrt(x)": r"x \, \mathrm{erf}\left(x\right) \sqrt[3]{x}",
    "1e20 + 2.5e-9**x": r"10^{20} + \left(2.5 \times 10^{-9}\right)^{x}",
    "exp(-x**2/2) + x**(3/n)": r"e^{-x^{2}/2} + x^{3/n}",
    "x**((x + 1)/2)": r"x^{\frac{x + 1}{2}}",
    "x**(1/(2*n))": r"x^{\frac{1}{2n}}",
    "e*exp(1) ## e": r"e \mathrm{e}^{1}",
    "d*x/(d*y) + d/x": r"\frac{{}d x}{d y} + \frac{d}{x}",
    "sin(2*x)*cos(x)**2": r"\sin 2x \cos^{2} x",
    "sin(x)*y*tan(x*y)": r"\sin\left(x\right) y \tan\left(x y\right)",
    "sin(2*pi) + sin(2)": r"\sin\left(2\pi\right) + \sin 2",
    "log(abs(x))*y + log(abs(x))": r"\ln\left(\left|x\right|\right) y + \ln\left|x\right|",
    "log2(x)**2 + sin(x)**0.5": r"\left(\log_{2} x\right)^{2} + \left(\sin x\right)^{0.5}",
    "asin(x) + atanh(x)": r"\arcsin x + \mathrm{artanh}\,x",
    "nthroot(x, 5) + nthroot(x, n)": r"\sqrt[5]{x} + \mathrm{nthroot}\left(x, n\right)",
    "besselj(2, x) + gamma(x)": r"J_{2}\left(x\right) + \Gamma\left(x\right)",
    "besselj(n, x)": r"\mathrm{besselj}\left(n, x\right)",
    "besselk(2, K)": r"\mathrm{besselk}\left(2, K\right)",
    "max(x, sign(x))": r"\max\left(x, \mathrm{sgn}\left(x\right)\right)",
    "2*where(x <= 0, a, b)": r"2 \left(\left\{\begin{array}{ll}a & x \le 0 \\ "
        r"b & \mathrm{otherwise}\end{array}\right.\right)",
}
# fmt: on


@pytest.mark.parametrize("case", TYPESET)
def test_latex_is_as_a_mathematician_writes_it(case):
    assert show_formula(read(case), LATEX) == TYPESET[case]


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        *(("x1", "x_{1}"), ("x[12]", "x_{12}"), ("v_max", r"v_{\mathrm{max}}")),
        *(("hbar", r"\hbar"), ("a_b_c", r"\mathrm{a\_b\_c}"), ("é", r"\mbox{é}")),
        *(("Δx", r"\mathrm{\Delta x}"), ("ß", r"\mathrm{U00DF}"), ("ő", r"\mathrm{U0151}")),
    ],
)
def test_a_name_needs_no_package(name, latex):
    assert latex_name(name) == latex


# A subscript is read as any base.
BASED = {f"log{base}": rf"\frac{{\ln x}}{{\ln {base}}}" for base in (2, 10)}


@pytest.mark.parametrize("entry", FUNCTIONS.values(), ids=list(FUNCTIONS))
def test_every_entry_is_printed_so_that_it_reads_back(entry):
    arguments = [{"u": "x", "v": "y"}.get(letter, "2") for letter in entry.parameters]
    if entry.name == "where":
        arguments[0] = "x < 2"
    formula = parse(f"{entry.name}({', '.join(arguments)})")
    assert parse(show_formula(formula)).outputs == formula.outputs
    again = parse(show_formula(formula, LATEX), (), "latex")
    assert show_formula(again, LATEX) in (show_formula(formula, LATEX), BASED.get(entry.name))


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("ln(x) + sgn(x) + arctan(x)**2", "ln(x) + sgn(x) + arctan(x)**2"),
        ("fabs(x) + pow(x, 2) # ln", "abs(x) + pow(x, 2)"),
        ("x² + log(x)", "x^2 + log(x)"),
        ("arcsec(x)", "arcsec(x)"),
        ("|x| + ||x| - 1|", "|x| + abs(|x| - 1)"),
        ("max(|x|, 1)", "max(abs(x), 1)"),
        ("sgn*sign(x) ## sgn", "sgn*sign(x)"),
        (r"x^{2}", "x^2"),
        ("sigmoid x", "sigmoid(x)"),
        ("scipy.special.expit(x)", "expit(x)"),
        ("logistic(x)", "logistic(x)"),
    ],
)
def test_text_keeps_the_spelling_that_was_typed(typed, shown):
    formula = read(typed)
    assert show_formula(formula, style_of(formula)) == shown


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("e^x", "e^ln(x)"),
        ("e**x", "e**log(x)"),
        ("e^x + log(x)", "e^log(x)"),
        ("e^x + exp(x)", "exp(ln(x))"),
        ("x^2", "exp(ln(x))"),
    ],
)
def test_a_derivative_is_spelled_like_its_formula(typed, shown):
    assert show(node("exp", node("log", variable("x"))), style_of(read(typed))) == shown


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("log(x)", r"\log x"),
        ("log(x) + ln(y)", r"\ln x + \ln y"),
        ("sigmoid(x)", r"\mathrm{sigmoid}\left(x\right)"),
        ("logistic(expit) ## expit", r"\mathrm{logistic}\left(\mathrm{expit}\right)"),
    ],
)
def test_latex_keeps_the_spelling_that_was_typed(typed, shown):
    formula = read(typed)
    assert show_formula(formula, latex_of(formula)) == shown


LONG = " + ".join(f"sin({n}*x)" for n in range(100))
SHARED = {
    "doubling": "f(u) = u*u + u; " + "f(" * 60 + "x" + ")" * 60,
    "outputs": f"f(x) = {LONG}; [" + "f(x), " * 200 + "u1]",
    "a number": f"sum({'7' * 5000}*x, k, 1, 100)",
    "a name": f"sum({'q' * 5000}*x, k, 1, 100)",
}


@pytest.mark.parametrize("kind", SHARED)
def test_a_long_part_is_written_once_however_often_it_is_used(kind):
    formula = parse(SHARED[kind], (), "plain")
    text = show_formula(formula)
    assert max(len(text), len(show_formula(formula, LATEX))) < 20_000
    assert parse(text, (), "plain").outputs == formula.outputs
    assert len(brief(formula.outputs[0])) == 60


@pytest.mark.parametrize(
    ("typed", "sign"),
    [("|x|", "^"), ("ln(x)", "^"), ("xsinx", "^"), (r"\sin x", "^"), ("abs(x)", "**")],
)
def test_a_handwritten_formula_gets_a_caret(typed, sign):
    assert show(node("**", variable("x"), number(2)), style_of(read(typed))) == f"x{sign}2"


def test_a_long_part_gets_the_first_name_that_is_free():
    for other, name in [("y", "u1"), ("u1", "u2")]:
        assert show_formula(read(f"({LONG})*({LONG})*{other}")).endswith(f"; {name}*{name}*{other}")


def test_a_short_part_is_written_out_each_time():
    assert show_formula(read("[sin(x)*sin(x), y, y]")) == "[sin(x)*sin(x), y, y]"


def test_a_definition_keeps_its_name():
    assert show_formula(read("u = x + y; u*u = u + 1 ## ?y")) == "u = x + y; u*u = u + 1"
    assert show_formula(read("u = x + 1; [u, 2*u]")) == "u = x + 1; [x + 1, 2*u]"


NEW_ENTRY = r"""
import sympy
from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Entry

FUNCTIONS["rf"] = Entry("rf", "", (), "uv", aliases=("poch",), sympy="RisingFactorial")
FUNCTIONS["gd"] = Entry("gd", "", (), runs_together=True, definitions=("atan(sinh(u))",))
FUNCTIONS["catalan"] = Entry("catalan", "", (), sympy=lambda sympy, u: sympy.catalan(u))

from derivx.notation.read.from_sympy import from_sympy
from derivx.notation.read.reading import parse
from derivx.notation.write.latex_printer import LATEX
from derivx.notation.write.printer import show
from derivx.notation.write.to_sympy import ToSympy

for text in ("poch(x, y)", "gdx", "Catalan(x)"):
    (expr,) = parse(text).outputs
    print(show(expr), show(expr, LATEX), show(from_sympy(ToSympy().value(expr))), sep=" | ")
"""


def test_a_new_entry_is_read_printed_and_bridged():
    done = subprocess.run([sys.executable, "-c", NEW_ENTRY], capture_output=True, encoding="utf-8")
    assert done.stdout.splitlines() == [
        r"rf(x, y) | \mathrm{rf}\left(x, y\right) | rf(x, y)",
        r"gd(x) | \mathrm{gd}\left(x\right) | atan(sinh(x))",
        r"catalan(x) | \mathrm{catalan}\left(x\right) | catalan(x)",
    ], done.stderr
