"""What people type and paste is read as they mean it, or is warned of, or is refused."""

import ast
import random

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import shell_cases
from derivx import InputError, differentiate
from derivx.notation.read.reading import parse
from derivx.notation.read.sympy_text import guarded
from derivx.notation.write.latex_printer import LATEX
from derivx.notation.write.printer import show_formula
from inputs import cases
from oracle import random_tree, text


@pytest.mark.parametrize(
    "case", [*cases("readings"), *cases("misreadings")], ids=lambda case: case["id"]
)
def test_shared_cases(cli, tmp_path, case):
    shell_cases.require(case, cli, tmp_path)


def read(typed):
    """Text, then after ## its declared names, and a notation after a colon."""
    typed, _, rest = typed.partition(" ## ")
    asked = [word[1:] for word in rest.split() if word.startswith(":")]
    return parse(typed, [word for word in rest.split() if not word.startswith(":")], *asked)


# fmt: off
MEANINGS = {
    "xsinx/(1+cosx)": "x*sin(x)/(1 + cos(x))",
    "sin^2xcos3x + e^xlnx": "sin(x)**2*cos(3*x) + e**x*log(x)",
    "Ae^(-kt)sin(wt) ## t": "A*e**(-k*t)*sin(w*t)",
    "plogp + Asint + sinwt": "p*log(p) + A*sin(t) + sin(w*t)",
    "tsec^2 + exp1*Beta[0]": "tsec**2 + exp1*Beta[0]",
    r"{\displaystyle f(x)=x^{2}}": "f = x**2",
    "2L*x %% 3 + dexp(x)": "2*mod(x, 3) + where(x < 0, 0, exp(-x))",
    "(double)1/2*x + 010": "1/2*x + 8",
    "merge(x,0.d0,x.gt.0.d0)": "where(where(x > 0, 1, 0) > 1/2, x, 0)",
    "S(1)/3*x": "x/3",
    "mgLsintheta": "m*g*L*sin(theta)",
    "f(x):=x^2$": "f = x**2",
    "np.maximum(0, x) + torch.max(x, y)": "max(0, x) + max(x, y)",
    "ΔH - TΔS ## T": "ΔH - T*ΔS",
    "1/(2 + x) e^x": "1/(2 + x)*e**x",
    "nRT/V ## T": "n*R*T/V",
    "3x^2y - 2xy^2": "3*x**2*y - 2*x*y**2",
    "a(x-h)^2+k": "a*(x - h)**2 + k",
    "sqrt(vx^2+vy^2) + Tc/T ## T": "sqrt(vx**2 + vy**2) + Tc/T",
    "distance/time + constant + stand": "distance/time + constant + stand",
    "x*y + xy + pix*2": "x*y + xy + pix*2",
    "xy + x ## xy": "xy + x",
    "xlnx ## :plain": "xlnx",
    "log₂x + log_b x": "log(x)/log(2) + log(x)/log(b)",
    "sin⁻¹x + ∜x + xᵐ": "asin(x) + nthroot(x, 4) + x**m",
    "beta(1 + x) + beta + zeta*Si + Ei(x)": "beta*(1 + x) + beta + zeta*Si + Ei(x)",
    "x(1)^2 + x(2)": "x[1]**2 + x[2]",
    "x.^2 % the square": "x**2",
    "Sin[x] # a remark": "sin(x)",
    "e^x Log[2, x] (* a remark *) ## :mathematica": "e**x*(log(x)/log(2))",
    "Piecewise[{{x^2, x < 0}}] + Sum[k x, {k, 2}]": "where(x < 0, x**2, 0) + (1*x + 2*x)",
    "if x < 0 then %pi else li[2](x)$": "where(x < 0, pi, polylog(2, x))",
    "EllipticK(x) + arccot(x) ## :maple": "ellipk(x**2) + (pi/2 - atan(x))",
    "2.0f*sinf(x) /* a remark */": "2*sin(x)",
    "1.0d0*X + x &\n & + modulo(x, 2.0)": "1*X + X + mod(X, 2)",
    "np.sin(x) % 2 + sum(x[i] for i in range(2)) ## x[0]": "mod(sin(x), 2) + (x[0] + x[1])",
    "y <- function(x) dnorm(x, 1, 2)*log(x, 2)": "y = normpdf((x - 1)/2)/2*(log(x)/log(2))",
    "='My sheet'!$A$1*5% + SUM(B1:B2)": "My_sheet_A1*(5/100) + (B1 + B2)",
    "=-A1^2 + LOG(A1) + 2^3^A1 ## :spreadsheet": "(-A1)**2 + log10(A1) + (2**3)**A1",
    "=A1*0,5": "A1*0.5",
    r"\sin\frac{\pi}{2}x + \ln\left|x\right|": "sin(pi/2*x) + log(abs(x))",
    r"\[ \gamma x_{1} + \alpha \, \mathrm{e}^{rate} \]. ## x1 α rate": "gamma*x1 + α*e**rate",
    r"\sum_{k=1}^{2} a_k x^k - \theta(1-\theta)": "a_1*x**1 + a_2*x**2 - theta*(1 - theta)",
}
# fmt: on


@pytest.mark.parametrize("typed", MEANINGS)
def test_one_likely_meaning_is_read_without_a_warning(typed):
    formula = read(typed)
    assert (show_formula(formula), formula.warnings) == (MEANINGS[typed], ())


@pytest.mark.parametrize(
    ("typed", "other"),
    [
        ("sin(wt)", "w*t"),
        ("Asin(x)", "A*sin"),
        ("ln x(x+1)", "ln(x*(x+1))"),
        ("x**(1/2)*1.0d0", "whole numbers"),
        ("0 < x < 1 ? Math.sin(x) : 0", "(a < b) < c"),
        ("x^1/2", "^(1/2)"),
        ("3e-2x", "e^(-2*x)"),
        ("tg x", "brackets"),
        (r"\sigma(2x)", "define it"),
        (r"\cos\theta\;v", "brackets"),
        ("an^2/V", "a*n"),
        ("20log(w)", "log10"),
        ("x*E^x", "Euler"),
        ("exp(I*x)", "imaginary"),
        ("(x.^2\n% 3\n)", "--notation"),
    ],
)
def test_a_second_meaning_is_named(typed, other):
    assert other in " ".join(read(typed).warnings)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("cost", "cos(t)"),
        ("acosx + bsinx", "a*cos(x) or acos(x)"),
        ("6.02x10^23", "product"),
        ("e^-x^2/2", "two common readings"),
        ("x¹⁄₂", "two common readings"),
        ("max(x,[],2).^2", "arguments"),
        (r"\mathrm{i}x", "imaginary"),
        (r"x\left\{0<x\right\}", "cases"),
        ("ln 2(x+1)", "two common readings"),
        ("d/dx (x^2) + 3x", "two common readings"),
        ("max(x; 0,5)", "both , and ;"),
        ("EllipticK(x)", "m = k^2"),
        ("1/2*x ## :c", "whole numbers"),
        ("x^2 ## :python", "no power"),
        ("x # 2 ## :matlab", "no such comments"),
        ("Exp[I x]", "imaginary unit"),
        ("%e^(%i*x)", "imaginary unit"),
        ("sum(x^k, k, 1, n)", "constant whole number"),
        ("sum(x^k, k, 1, 10^9)", "10,000"),
        ("x^23 ## :latex", "braces"),
        (r"2\frac{1}{2}x", "mixed number"),
        (r"x\frac{dy}{dx}", "sign for a derivative"),
    ],
)
def test_anything_else_is_refused(typed, words):
    with pytest.raises(InputError) as refusal:
        read(typed)
    assert words in str(refusal.value)


@pytest.mark.parametrize("name", ["erfcx", "cosm", "Eii", "norm"])
def test_a_hint_never_suggests_another_function_or_a_product(name):
    with pytest.raises(InputError) as refusal:
        read(f"{name}(x)")
    assert name == "Eii" or "mean" not in str(refusal.value)
    assert "*" not in str(refusal.value)


def test_a_sign_sets_the_variable_and_the_order():
    assert differentiate("d²/dt² (a t^3)", at="t=2,a=5").derivative == 60
    with pytest.raises(InputError, match="does not agree"):
        differentiate("d/dx (x y)", wrt="y")


def test_vectors_count_as_their_notation_does():
    assert differentiate("@(x) x(1)^2", at=[3, 5]).derivative == [6, 0]
    assert differentiate("@(x, a) a*x(2)", at="x=[3, 5],a=2").derivative == [0, 2, 5]
    assert differentiate("lambda x: x[1]**2", at=[3, 5]).derivative == [0, 10]


def test_the_output_names_a_notation_that_decided_a_meaning(cli):
    assert "Mathematica: Log(a, b) is log(b)/log(a)" in cli("Log[2, x]").out
    assert "note: read as Mathematica" in cli("Log[2, x]", "--at", 1, "-q").err
    assert cli("Log[2, x]", "-f", "json").json["notation"] == "mathematica"
    assert cli("Sin[x]", "--at", 1, "-q").err == ""


X, Y = sp.symbols("x y")
UNARY = (
    "sin cos tan cot sec exp log sqrt sinh tanh asin atan acot asinh Abs sign floor erf erfi gamma"
)
UNARY += " Ei Si Chi LambertW airyai airybiprime fresnels elliptic_k zeta sinc"


def random_sympy(draw, depth):
    if not depth:
        return draw.choice([X, X, X, Y, sp.S(2), sp.S(3) / 7, sp.pi, sp.E, sp.Float(0.25)])
    a, b = (random_sympy(draw, draw.randrange(depth)) for _ in "ab")
    makers = [
        *(lambda: a + b, lambda: a - b, lambda: a * b, lambda: a / b) * 2,
        *(lambda: getattr(sp, draw.choice(UNARY.split()))(a),) * 6,
        lambda: a ** draw.choice([2, -1, sp.S(1) / 3, -sp.S(3) / 2, b]),
        lambda: draw.choice([sp.Max, sp.atan2, sp.Mod, sp.beta, sp.binomial, sp.elliptic_f])(a, b),
        lambda: draw.choice([sp.besselj, sp.besselk, sp.polylog, sp.expint, sp.uppergamma])(3, a),
        lambda: sp.Piecewise((a, (X < 1) & (Y > X)), (b, True)),
    ]
    return draw.choice(makers)()


@pytest.mark.parametrize(("printer", "notation"), [(str, "sympy"), (sp.latex, "latex")])
def test_what_sympy_prints_reads_back_as_the_same_function(printer, notation):
    draw, compared = random.Random(0), 0
    point = {X: sp.S(37) / 100, Y: sp.S(61) / 100}
    for _ in range(250):
        try:
            expression = random_sympy(draw, 3)
            parts = [part.subs(point) for part in sp.preorder_traversal(expression)]
            values = [part.evalf(30) for part in parts if isinstance(part, sp.Expr)]
        except (ValueError, TypeError, ZeroDivisionError, mp.libmp.NoConvergence):
            continue
        if all(value.is_real and abs(value) < 1e6 for value in values) and expression.free_symbols:
            at = {symbol: point[symbol] for symbol in expression.free_symbols}
            if notation == "latex" and "Piecewise" in printer(expression):
                # SymPy leaves the arguments of beta as plain text, which is then no LaTeX.
                with pytest.raises(InputError, match="Piecewise"):
                    differentiate(printer(expression), at=at, notation=notation)
                continue
            found = differentiate(printer(expression), at=at, notation=notation).value
            assert found == pytest.approx(float(values[0]), rel=1e-12, abs=1e-20), printer(
                expression
            )
            compared += 1
    assert compared > 120


def test_its_own_latex_reads_back_as_the_same_function():
    draw = random.Random(2)
    for _ in range(300):
        formula = parse(f"rate_1 = {text(random_tree(draw, 4))}; rate_1*alpha - 1e-7*x[2]")
        again = parse(show_formula(formula, LATEX), ["x[2]"], "latex")
        at = dict.fromkeys(formula.names, "0.37")
        values = [differentiate(show_formula(f), at=at, timeout=5).value for f in (formula, again)]
        assert values[0] == values[1], show_formula(formula, LATEX)


_PIECES = [
    *"x1.,()[]{}'\"*+-=:@_ \n\\#",
    "sin(",
    "S(",
    "lambda ",
    "__import__",
    "__class__",
    "eval(",
]
_PIECES += [
    "Symbol(",
    "sympify(",
    " for x in ",
    " if ",
    ":=",
    "v0",
    "ｅｖａｌ(",
    "sympy.",
    "1j",
    "f'",
]


@settings(max_examples=3000)
@given(st.lists(st.sampled_from(_PIECES), max_size=8).map("".join))
def test_the_guard_lets_no_code_through(typed):
    try:
        code, variables = guarded(typed)
    except InputError:
        return
    compiled = compile(ast.parse(code, mode="eval"), "", "eval")
    assert set(compiled.co_names) <= {"sin", "S", *variables}
    assert not any(isinstance(value, str | bytes | type(compiled)) for value in compiled.co_consts)


_LATEX = [
    *"x2{}^_()[]|&$,.= ",
    *[
        r"\frac",
        r"\sqrt",
        r"\left",
        r"\right",
        r"\sin",
        r"\log",
        r"\sum",
        r"\\",
        r"\mathrm",
        r"J",
        r"\text",
    ],
]
_LATEX += [r"\begin{cases}", r"\end{cases}", r"\middle", "_2F_1", r"\left(", r"\right)"]
_OTHER = [
    *"x1()[]{},;=:#&%!$. \n'",
    "sum(",
    "k",
    "..",
    "Piecewise[",
    "SUM(",
    "A1:B2",
    " for ",
    "if ",
]
_OTHER += ["d/dx", "²", "√", "^", "then ", "hypergeom(", "log_", "-", "Zeta(", "max("]


@settings(max_examples=3000)
@given(
    st.lists(st.sampled_from(_LATEX), max_size=9) | st.lists(st.sampled_from(_OTHER), max_size=9),
    st.sampled_from(["auto", "latex", "mathematica", "maple", "maxima", "spreadsheet", "textbook"]),
)
def test_any_text_in_any_notation_is_read_or_clearly_refused(pieces, notation):
    try:
        assert show_formula(parse("".join(pieces), (), notation))
    except InputError as error:
        assert error.cause and error.mend
