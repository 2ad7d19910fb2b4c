"""The vocabulary of LaTeX, as tables and patterns."""

from derivx.notation.read.names import RUN_TOGETHER

IGNORED = (
    "quad|qquad|displaystyle|textstyle|scriptstyle|ds|dsp|DS|limits|nolimits|nonumber|notag|rm"
    "|thinspace|medspace|thickspace|enspace|negthinspace|strut|mathstrut|hfill|allowbreak"
    "|ensuremath|smash|mathop|[bB]igg?[lrm]?|(?:label|tag|hspace|[hv]?phantom)\\{[^{}]*\\}"
)
# What books and packages call things that have a plainer spelling, which is never the longer.
ALIASES = {
    **{"cr": "\\\\", "amp": "&", "mleft": "\\left", "mright": "\\right", "cdotp": "\\cdot"},
    **{"lp": "(", "rp": ")", "lparen": "(", "rparen": ")", "lbrace": "\\{", "rbrace": "\\}"},
    **{"degree": "°", "textdegree": "°", "e": "e"},
}
FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "sfrac", "nicefrac", "flatfrac")
FRAMES = r"\\(?:begin|end)\{(?:equation|align|aligned|displaymath|math|gather|split)\*?\}|&(?==)"
OVER = "÷"
"""The token of \\over, until its group has been read."""
# For a lexeme, the tokens that it stands for.
SYMBOLS = {
    **{sign: sign for sign in (*"+-*/()[],;=<>!|°", "<=", ">=", "!=", "==")},
    **{"\\cdot": "*", "\\times": "*", "\\ast": "*", "\\div": "/", ":=": "=", "\\coloneqq": "="},
    **{"\\le": "<=", "\\leq": "<=", "\\leqslant": "<=", "≤": "<=", "\\lt": "<"},
    **{"\\ge": ">=", "\\geq": ">=", "\\geqslant": ">=", "≥": ">=", "\\gt": ">"},
    **{"\\ne": "!=", "\\neq": "!=", "≠": "!=", "\\mapsto": "=>", "\\%": "％", "\\bmod": "%"},
    **{"\\wedge": "and", "\\land": "and", "\\vee": "or", "\\lor": "or"},
    **{"\\{": "(", "\\}": ")", "\\lbrack": "[", "\\rbrack": "]", "\\vert": "|"},
    **{"\\lvert": "⟨ abs (", "\\rvert": ") ⟩", "π": "pi"},
    **{"\\lfloor": "⌊", "\\rfloor": "⌋", "\\lceil": "⌈", "\\rceil": "⌉"},
    "\\\\": "\n",
    "\\over": OVER,
}
_BARS = [
    (left, right) for left in ("|", "\\vert", "\\lvert") for right in ("|", "\\vert", "\\rvert")
]
# For what follows \left and \right, the two tokens.
DELIMITERS = {
    ("(", ")"): ("(", ")"),
    ("[", "]"): ("[", "]"),
    ("\\{", "\\}"): ("(", ")"),
    ("\\lfloor", "\\rfloor"): ("⌊", "⌋"),
    ("\\lceil", "\\rceil"): ("⌈", "⌉"),
    **dict.fromkeys(_BARS, ("⟦", "⟧")),
}
TERM_ENDS = ("+", "-", ")", "]", ",", ";", "=", "&", "\\\\", "\\}", "\\rvert", "\\end{cases}")
TEXT_COMMANDS = frozenset(
    {"\\mathrm", "\\operatorname", "\\text", "\\textrm", "\\mathit", "\\mbox", "\\mathbf"}
    | {"\\hbox", "\\textit", "\\textnormal", "\\boldsymbol", "\\bm"}
)
UPRIGHT = {"e": "math.e", "and": "and", "or": "or"}
# They are read only to be refused with the right advice.
DISPUTED_COMMANDS = ("arccot", "lg")
PRIMED = {"Ai": "airyaiprime", "Bi": "airybiprime"}
SUBSCRIPT_IN_NAME = {"log": "log_", "atan": "atan"}
# The functions that are seen without a backslash.
BARE_FUNCTIONS = rf"{RUN_TOGETHER}|erfc?|[AB]i(?=\Z)"
# A subscript, and then a prime or a power.
_DECORATION = r"(?:_(?:\{(?:[^{}]|\{[^{}]*\})*\}|\w))?(?:'|\^(?:\{[^{}]*\}|\\prime|\w))?"
PRIMES = r"'+|\^\s*\\prime(?![a-z])|\^\s*\{(?:\s*\\prime)+\s*\}"
BRACKET = r"(?:\s|\\!|\{)*(?:\\left)?\("
CALL = _DECORATION + BRACKET
TOUCHING_CALL = rf"{_DECORATION}\{{?(?:\\left)?\("
PLAIN_CALL = r"\\left\(([^\\{}^]*(?:\*|/|[a-z]{2}|E)[^\\{}^]*)\\right\)"
HYPERGEOMETRIC = r"(?:\{\})?_\{?([12])\}?F_\{?1\}?"
_IF = r"(?:if|for|when|otherwise|else|elsewhere)"
CONDITION_OPENING = rf"\s*(?:\\(?:text|textrm|mathrm|[mh]box)\s*\{{\s*{_IF}[\s.,]*\}}|{_IF}\b)\.?"
# Functions that go by one letter: by whether it has a subscript, and the number of arguments.
SPECIAL: dict[str, dict[tuple[bool, int], str]] = {
    **{kind: {(True, 1): f"bessel{kind.lower()}"} for kind in "JYI"},
    "K": {(True, 1): "besselk", (False, 1): "ellipk"},
    "E": {(True, 1): "expint", (False, 1): "ellipe", (False, 2): "ellipeinc"},
    "F": {(False, 2): "ellipf"},
    "B": {(False, 2): "beta"},
    "j": {(True, 1): "sphericalj"},
    "W": {(False, 1): "lambertw"},
    "S": {(False, 1): "fresnels"},
    "C": {(False, 1): "fresnelc"},
    "Gamma": {(False, 1): "gamma", (False, 2): "uppergamma"},
    "gamma": {(False, 2): "lowergamma"},
    "zeta": {(False, 1): "zeta", (False, 2): "hurwitzzeta"},
    "psi": {(False, 1): "digamma"},
    "Phi": {(False, 1): "normcdf"},
    "theta": {(False, 1): "heaviside"},
}
# Before a bracket, the other letters may well be factors.
SELDOM_FACTORS = ("Gamma", "zeta")
MENDS = {
    **dict.fromkeys(("int", "lim"), "Give the function that it equals."),
    **dict.fromkeys(("pm", "mp"), "Give one of the two formulas, or both as a list."),
    **dict.fromkeys(("cdots", "ldots", "dots"), "Write \\sum_{k=1}^{10}, with constant bounds."),
    **dict.fromkeys(("'", "prime", "dot", "ddot"), "Write a derivative as in x'(t)."),
    "nabla": "Write \\operatorname{grad}(u), or div, curl or laplacian in that way.",
    **dict.fromkeys(("hat", "bar", "tilde", "vec", "overline"), "Give the variable a plain name."),
    "infty": "Use a finite value.",
    **dict.fromkeys(("SI", "qty", "si", "unit"), "Write the number alone: derivx has no units."),
    **dict.fromkeys(("diff", "dv", "pdv"), "Write \\frac{d}{dx}(...)."),
    "partial": "Write \\frac{\\partial}{\\partial x}(...).",
}
