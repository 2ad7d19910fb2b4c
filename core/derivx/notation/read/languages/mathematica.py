"""The Wolfram Language."""

import re
from typing import Any

from derivx.graph.expr import ZERO, Expr, node
from derivx.notation.greek import GREEK
from derivx.notation.read import builders
from derivx.notation.read.builders import TRUNCATED
from derivx.notation.read.names import ELLIPTIC_BY_PARAMETER, ODD_ARCCOT, renamed
from derivx.notation.read.notation import ANY, IMAGINARY, Notation, Refused

_SLOT = r"#[^\n]{0,1000}&\s*;?\s*\Z|\w\[\s*#[0-9]?\s*[\],^*/+-]|#[0-9]?\^[0-9(]"
_CHARACTERS = {name.capitalize(): letter for letter, name in GREEK.items() if name.islower()}
_CHARACTERS |= {f"Capital{name}": letter for letter, name in GREEK.items() if name.istitle()}
_CHARACTER = rf"\\\[({'|'.join(_CHARACTERS)})\]"
_SIGNS = {"Pi": "Pi", "ExponentialE": "E", "ImaginaryI": "I", "Degree": "Degree"}


def _with_letters(name: re.Match[str]) -> str:
    """A named character is a letter like any other: \\[Omega]0 is one name."""
    return re.sub(_CHARACTER, lambda found: _CHARACTERS[found[1]], name[0])


def _piecewise(arguments: list[Any]) -> Expr | None:
    """Pairs of a value and its condition, then the default."""
    pairs, *default = arguments
    if not (isinstance(pairs, list) and all(isinstance(p, list) and len(p) == 2 for p in pairs)):
        return None
    by_turns = [item for pair in pairs for item in reversed(pair)]
    return builders.first_that_holds(ZERO)(by_turns + default) if len(default) < 2 else None


def _zeta(arguments: list[Any]) -> Expr:
    """Zeta[s, a] sums |k + a|^-s. Below a = 0 that is not Hurwitz's function, if s is odd.

    Where s is not whole, Hurwitz's has no real value there, so it gives no wrong one.
    """
    order = arguments[0].rational
    if order is not None and order % 2 != 1:
        return node("hurwitzzeta", *arguments)
    mirrored = "hurwitzzeta(u, f) + hurwitzzeta(u, 1 - f) - hurwitzzeta(u, 1 - v)"
    rule = f"f = v - floor(v); hurwitzzeta(u, v) if v > 0 else {mirrored}"
    return builders.by_rule(rule, arguments)


MATHEMATICA = Notation(
    "mathematica",
    "Mathematica",
    evidence=r"\b(?P<function>[A-Z]\w+)\[|\w\[\w+_\s*[,\]]|\w\[\[[0-9]|\\\[[A-Z][A-Za-z]+\](?!.*\\\])"
    r"|\b(?:D|Grad|Div|Curl|Laplacian)\[[^,]{1,1000},|\w'{1,9}\[",
    no_comment=_SLOT,
    comments=r"\(\*(?s:.*?)\*\)",
    respellings=(
        (r"#([0-9]?)", lambda found: f"slot{found[1]}" if found[1] > "1" else "slot"),
        (r"&(?=\s*;?\s*\Z)", ""),
        (rf"(?![0-9])[^\W_]*+{_CHARACTER}(?:\w|{_CHARACTER})*+", _with_letters),
        (rf"\\\[({'|'.join(_SIGNS)})\]", lambda found: _SIGNS[found[1]]),
        (r"(?<=[0-9.])`+[0-9.]*", ""),  # a number's precision
    ),
    constants={
        **{"E": "e", "e": "", "I": IMAGINARY, "Degree": "pi/180", "EulerGamma": "-digamma(1)"},
        **{"GoldenRatio": "(1 + sqrt(5))/2", "True": "1", "False": "0"},
        "Catalan": "(polygamma(1, 1/4) - pi**2)/8",
    },
    calls={
        **ELLIPTIC_BY_PARAMETER,
        **renamed(sphericalj="SphericalBesselJ", heaviside="HeavisideTheta"),
        ("log", 2): "log(v)/log(u)",
        ("atan", 2): "atan2(v, u)",
        ("arccot", 1): ODD_ARCCOT,
        ("Zeta", 2): _zeta,
        ("Erf", 2): "erf(v) - erf(u)",
        ("Gamma", 3): "uppergamma(u, v) - uppergamma(u, w)",
        ("GammaRegularized", 2): "uppergamma(u, v)/gamma(u)",
        ("IntegerPart", 1): TRUNCATED,
        ("FractionalPart", 1): f"u - {TRUNCATED}",
        ("RealAbs", 1): "abs(u)",
        ("Ramp", 1): "max(u, 0)",
        ("Boole", 1): "u",
        ("Clip", 1): "min(max(u, -1), 1)",
        ("LogisticSigmoid", 1): "1/(1 + exp(-u))",
        ("Which", ANY): builders.first_that_holds(),
        ("Piecewise", ANY): _piecewise,
        ("Root", ANY): Refused("is the root of a polynomial", "Write Surd[x, n] for a real root."),
    },
    derivatives={"D": "diff"},
    first_index=1,
    juxtaposes=True,
    powers_group="right",
)
