"""Every word of LaTeX in the tables, and the structures that they make."""

import mpmath as mp
import pytest
from graph_values import close_to, read_value
from name_meanings import by_name, spherical_j
from reading_cases import read, require_reading, require_refusal, require_warning

from derivx.notation.greek import GREEK
from derivx.notation.read.latex import structures, words
from derivx.notation.write.latex_names import latex_name

SIGNS = by_name(
    {
        **{sign: sign for sign in ("+", "-", "*", "/", "<", ">", "<=", ">=", "!=", "==")},
        r"\cdot \times \ast": "*",
        r"\div": "/",
        r"\le \leq \leqslant ≤": "<=",
        r"\ge \geq \geqslant ≥": ">=",
        r"\ne \neq ≠": "!=",
        r"\lt": "<",
        r"\gt": ">",
    }
)
# For each lexeme, LaTeX that uses it in the place of @, and the same as plain text.
USES = {
    **{sign: ("(x @ y)", f"(x {plain} y)") for sign, plain in SIGNS.items()},
    **by_name(
        {
            r"( \{": ("@x + 1)y", "(x + 1)*y"),
            r") \}": ("(x + 1@y", "(x + 1)*y"),
            r"[ \lbrack": ("@ x, y]", "[x, y]"),
            r"] \rbrack": ("[x, y@", "[x, y]"),
            ", ;": ("[x@ y]", "[x, y]"),
            r"= := \coloneqq": ("y @ x", "y = x"),
            r"\mapsto": ("x @ 2x", "2*x"),
            "!": ("x@", "gamma(x + 1)"),
            "°": ("x@", "x*pi/180"),
            r"\%": ("x@", "x/100"),
            "π": ("2@", "2*pi"),
            r"| \vert": ("@ x@", "abs(x)"),
            r"\lvert \rvert": (r"\lvert x\rvert", "abs(x)"),
            r"\lfloor \rfloor": (r"\lfloor x\rfloor", "floor(x)"),
            r"\lceil \rceil": (r"\lceil x\rceil", "ceil(x)"),
            r"\wedge \land": ("(x < 1 @ y < 1)", "(x < 1 and y < 1)"),
            r"\vee \lor": ("(x < 1 @ y < 1)", "(x < 1 or y < 1)"),
            r"\bmod": ("x @ y", "mod(x, y)"),
            "\\\\": ("x @ y", "x; y"),
            "{": ("2@x + 1}", "2*(x + 1)"),
            "^": ("x@{2y}", "x**(2*y)"),
            r"\left": (r"2@(x + 1\right)", "2*(x + 1)"),
            r"\frac \dfrac \tfrac \cfrac \sfrac \nicefrac \flatfrac": (
                "@{x + 1}{2y}",
                "(x + 1)/(2*y)",
            ),
            r"\binom \dbinom \tbinom": ("@{x}{2}", "binomial(x, 2)"),
            r"\sqrt": ("@{2x}", "sqrt(2*x)"),
            r"\over": ("3{x + 1 @ 2y}", "3*((x + 1)/(2*y))"),
            r"\root": (r"@ 5 \of {2x}", "nthroot(2*x, 5)"),
            r"\num": ("@{1,5e3}x", "1500*x"),
            r"\ang": (r"\sin@{30}", "sin(30*pi/180)"),
            r"\hbox \textit \textnormal \boldsymbol \bm": ("2@{rate}", "2*rate"),
            r"\sum": ("@_{k=2}^3 k", "2 + 3"),
            r"\prod": ("@^3_{k=2} k", "2*3"),
            r"\mathrm \operatorname \text \textrm \mathit \mbox \mathbf": ("2@{rate}", "2*rate"),
        }
    ),
}


def require_same(latex, plain):
    typeset, typed = read(f"{latex} ## :latex"), read(f"{plain} ## :plain")
    assert (typeset.outputs, typeset.titles) == (typed.outputs, typed.titles)


@pytest.mark.parametrize(
    "lexeme", [*words.SYMBOLS, *structures.STRUCTURES, *sorted(words.TEXT_COMMANDS)]
)
def test_a_lexeme_has_its_meaning(lexeme):
    latex, plain = USES[lexeme]
    require_same(latex.replace("@", lexeme), plain)


ALIASED = {
    **{"cr": (r"x \cr y", "x; y"), "cdotp": (r"x \cdotp y", "x*y"), "e": (r"\e^x", "e**x")},
    "amp": (r"\begin{cases} x \amp x < 0 \cr 1 \amp \end{cases}", "x if x < 0 else 1"),
    **by_name(
        {
            "mleft mright": (r"2\mleft(x + 1\mright)", "2*(x + 1)"),
            "lp rp lparen rparen": (r"\lp x + 1\rp\lparen y + 1\rparen", "(x + 1)*(y + 1)"),
            "lbrace rbrace": (r"2\left\lbrace x + 1\right\rbrace", "2*(x + 1)"),
            "degree textdegree": (r"x\degree + y\textdegree", "x*pi/180 + y*pi/180"),
        }
    ),
}


@pytest.mark.parametrize("word", words.ALIASES)
def test_an_alias_has_its_meaning(word):
    require_same(*ALIASED[word])


@pytest.mark.parametrize(("left", "right"), words.DELIMITERS)
def test_delimiters_have_their_meaning(left, right):
    functions = {r"( [ \{": "", r"| \vert \lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
    require_same(rf"2\left{left} x + 1\right{right}", f"2*{by_name(functions)[left]}(x + 1)")


# By letter, whether it has a subscript, and the number of arguments. As in the DLMF and in SymPy.
LETTERS = {
    **{("J", True, 1): mp.besselj, ("Y", True, 1): mp.bessely, ("I", True, 1): mp.besseli},
    **{("K", True, 1): mp.besselk, ("K", False, 1): mp.ellipk, ("F", False, 2): mp.ellipf},
    **{("E", True, 1): mp.expint, ("E", False, 1): mp.ellipe, ("E", False, 2): mp.ellipe},
    **{("B", False, 2): mp.beta, ("j", True, 1): spherical_j, ("W", False, 1): mp.lambertw},
    **{("S", False, 1): mp.fresnels, ("C", False, 1): mp.fresnelc},
    **{("Gamma", False, 1): mp.gamma, ("Gamma", False, 2): mp.gammainc},
    ("gamma", False, 2): lambda a, x: mp.gammainc(a, 0, x),
    **{("zeta", False, 1): mp.zeta, ("zeta", False, 2): mp.zeta},
    **{("psi", False, 1): mp.digamma, ("Phi", False, 1): mp.ncdf},
    ("theta", False, 1): lambda x: 1,
}


@pytest.mark.parametrize("key", [(a, *b) for a in words.SPECIAL for b in words.SPECIAL[a]], ids=str)
def test_a_letter_stands_for_its_function(key):
    letter, has_order, count = key
    order, arguments = [2] if has_order else [], [0.3, 0.6][:count]
    text = f"{latex_name(letter)}{'_2' if has_order else ''}({', '.join(map(str, arguments))})"
    assert read_value(text, "latex") == close_to(LETTERS[key](*order, *arguments))


@pytest.mark.parametrize("word", words.PRIMED)
def test_a_prime_marks_the_derivative(word):
    slope = mp.diff({"Ai": mp.airyai, "Bi": mp.airybi}[word], 0.5)
    for text in (rf"{word}'(0.5)", rf"\operatorname{{{word}}}^\prime(0.5)"):
        assert read_value(text, "latex") == close_to(slope)


@pytest.mark.parametrize("letter", GREEK)
def test_a_greek_letter_has_the_name_that_unicode_gives_it(letter):
    from unicodedata import name

    *_, case, _, word = name(letter).replace("LAMDA", "LAMBDA").split()
    word = word.lower() if case == "SMALL" else word.capitalize()
    assert read(rf"2\{word} ## {letter}").names == (letter,)
    assert latex_name(letter) == rf"\{word}"


@pytest.mark.parametrize("word", [*words.MENDS, *words.DISPUTED_COMMANDS])
def test_a_word_that_is_not_read_gets_its_own_advice(word):
    lexeme = word if word == "'" else rf"\{word}"
    require_refusal(f"{lexeme}(y) ## :latex", words.MENDS.get(word, "two common readings"))


@pytest.mark.parametrize("word", words.IGNORED.partition("|[")[0].split("|"))
def test_a_command_of_layout_is_ignored(word):
    require_same(rf"x \{word} + y", "x + y")


@pytest.mark.parametrize("end", words.TERM_ENDS)
def test_the_term_of_a_sum_ends_where_a_reader_expects(end):
    uses = {
        "+ -": ("S @ y", "2*x + 3*x @ y"),
        r") \}": ("(S@y", "(2*x + 3*x)*y"),
        "]": ("[S]y", "(2*x + 3*x)*y"),
        ", ;": ("[S@ y]", "[2*x + 3*x, y]"),
        "=": ("S = y", "2*x + 3*x = y"),
        "\\\\": ("S @ y", "2*x + 3*x; y"),
        r"\rvert": (r"\lvert S@", "abs(2*x + 3*x)"),
        r"& \end{cases}": (r"\begin{cases}S & y < S\end{cases}", "2*x+3*x if y < 2*x+3*x else 0/0"),
    }
    latex, plain = (text.replace("@", end) for text in by_name(uses)[end])
    require_same(latex.replace("S", r"\sum_{k=2}^3 kx"), plain)


# fmt: off
READINGS = {
    r"\begin{align*} y &= \Bigl(x\Bigr)\,0{,}5 \label{a}, \end{align*}": "y = x*0.5",
    r"\frac12 + \frac x\pi + x^y + e^2": "1/2 + x/pi + x**y + e**2",
    r"x\frac12 + 2\frac{x}{2}": "x*(1/2) + 2*(x/2)",
    r"\frac{dx}{dy} ## d": "d*x/(d*y)",
    r"\sqrt[3]x + \sqrt[4]x + \sqrt[n+1]x": "cbrt(x) + nthroot(x, 4) + pow(x, 1/(n + 1))",
    r"\sin 30^\circ + \cos x^{\circ} + x^{2}3": "sin(30*pi/180) + cos(x*pi/180) + x**2*3",
    r"\sin{x}y + \sin{(x)}^2 + x{}": "sin(x)*y + sin(x)**2 + x",
    r"\sin^{2}x + erf(x) + \gamma{x}^2": "sin(x)**2 + erf(x) + gamma*x**2",
    r"x_{i,j} + x_{1+1} + x_{\mathrm{e}} + \varphi_0 + \ell": "x_i_j + x[2] + x_e + phi_0 + ell",
    r"x_1 + y_{2} ## x[1] y_2": "x[1] + y_2",
    r"\mathrm{a\_\alpha} \mathrm{} + \mathrm x + \mathrm{i} ## i": "a_α + x + i",
    r"\mathrm{e}^x e ## e": "math.e**x*e",
    r"(x < 1 \text{ or } y < 1)": "where(x < 1, 1, where(y < 1, 1, 0))",
    r"\mathrm{sgn} x + \mathrm{erfi}(x)": "sign(x) + erfi(x)",
    r"rate + \cos x + sinx ## rate sin": "rate + cos(x) + sin*x",
    r"\log_2 x + \log_{\mathrm{e}} x": "log(x)/log(2) + log(x)/log(e)",
    r"\log_{2y}^3{(x)}": "(log(x)/log(2*y))**3",
    r"\operatorname{atan}_{2}(y, x) + \operatorname{Li}_2^3(x)": "atan2(y, x) + polylog(2, x)**3",
    r"\operatorname{erfi}^2\left(x\right)": "erfi(x)**2",
    r"\operatorname{B}\left(E*x, y\right)": "beta(e*x, y)",
    r"J_0^2(x) + \Gamma{\left(x\right)}": "besselj(0, x)**2 + gamma(x)",
    r"F\left(\max(x, y)\middle| m\right)": "ellipf(max(x, y), m)",
    r"\sum_{k=1}^1 (x + k)[k + x]|x - k| - y": "(x + 1)*(1 + x)*abs(x - 1) - y",
    r"\left(\sum_{k=1}^2 -x\right)y": "(-x + (-x))*y",
    r"\begin{cases} x, & \text{if } x > 0; \\ y & \text{otherwise} \end{cases}":
        "where(x > 0, x, y)",
    r"\left\{\begin{array}{ll} x & x = 0 \\ y & \end{array}\right.": "where(x == 0, x, y)",
    r"{}_2F_1(1, 2; 3; x) + {}_1F_1(1; 2; x) ## :latex":
        "hyp2f1(1, 2, 3, x) + hyp1f1(1, 2, x)",
    r"{}_1F_1\left(\begin{matrix} 1 \\ 2 \end{matrix}\middle| x \right)": "hyp1f1(1, 2, x)",
    r"\begin{aligned} u &= x^2 \\ y &= u + 1 \\ \end{aligned}": "u = x**2; y = u + 1",
    "\\alpha % the angle": "alpha",
    r"\sin x y + \sin 2\,y": "sin(x*y) + sin(2*y)",
}
WARNINGS = [
    ("\\alpha 5% of it", "alpha*5", ["% of it is read as a comment", "A power needs ^"]),
    (r"\mathrm{si}(x) ## si", "si*x", "is read as a product"),
    (r"K(x) + K + \alpha", "K*x + K + alpha", "K(x) is read as a product"),
    (r"K(x) \alpha ## K", "K*x*alpha", "K(x) is read as a product"),
    (r"K (x) \alpha + a(2)", "K*x*alpha + a*2", ["K (x) is read as a", "a(2) is read as a"]),
    (r"K(x)\alpha", "ellipk(x)*alpha", "K(...) is read as the function ellipk"),
    (r"J(2x)\alpha", "J*(2*x)*alpha", "J(2x) is read as a product"),
]
REFUSALS = [
    (r"\alpha«}»", "} is out of place"),
    (r"\alpha«{x»", "never closed. Add }."),
    (r"\alpha 1 «2»", "no operator between two numbers"),
    (r"\alpha«^»+", "a group in braces belongs"),
    (r"\alpha«^23»", "raises its first character only"),
    (r"\alpha«^-»1", "raises its first character only"),
    (r"\alpha e«^2x»", "raises its first character only"),
    (r"\sin{x«}»^2", "of the argument, or of the function"),
    (r"\left(x\right«]»", r"\left( and \right] are no pair"),
    (r"x + «2\frac12»", "mixed number"),
    (r"«\foo» x", r"\foo is not read in LaTeX. Write the formula without it."),
    (r"«\text{a b}»", "the words 'a b'"),
    (r"«\begin{matrix}»x\end{matrix}", "is not read"),
    (r"\sum_{k=1} k", "constant bounds"),
    (r"\sum_k^2 k", "constant bounds"),
    (r"\alpha «f»(x, y)", "unknown function f"),
    (r"\alpha x(1) + x(2) - «f»(1)", "unknown function f"),
    (r"\alpha «\log_{2}(x, y)»", "takes 1 argument"),
]
# fmt: on


@pytest.mark.parametrize("case", READINGS)
def test_reads(case):
    require_reading(case, READINGS[case])


@pytest.mark.parametrize(("case", "meaning", "words"), WARNINGS)
def test_warns(case, meaning, words):
    require_warning(case, meaning, words)


@pytest.mark.parametrize(("case", "words"), REFUSALS)
def test_refuses(case, words):
    require_refusal(case, words)
