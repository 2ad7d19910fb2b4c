"""Maple."""

from typing import Any

from derivx.graph.expr import ZERO, Expr, node
from derivx.notation.read.builders import TRUNCATED, first_that_holds
from derivx.notation.read.names import POSITIVE_ARCCOT, ROUNDED, renamed
from derivx.notation.read.notation import ANY, IMAGINARY, Doubt, Notation, Refused


def _zeta(arguments: list[Any]) -> Expr | None:
    """With several arguments, the first is the order of a derivative in s."""
    if len(arguments) > 1 and arguments[0] is ZERO:
        arguments = arguments[1:]
    elif len(arguments) > 1:
        return None
    name = {1: "zeta", 2: "hurwitzzeta"}.get(len(arguments))
    return node(name, *arguments) if name else None


MAPLE = Notation(
    "maple",
    "Maple",
    evidence=r"\b(?:lnGAMMA|csgn|surd)\(|=\s*-?\w+\s*\.\.\s*-?\w|:=\s*[\w(), ]+->"
    r"|\w\$[0-9]{1,4}\s*[,)]|\bD\(\w{1,99}\)\(",
    comments=r"#.*",
    respellings=(
        (r"log\[(\w+)\]", r"log_\1"),
        (r"\$(?=[0-9])", ","),
        (r":(?=[^\S\n]*(?:\n|\Z))", ";"),
    ),
    constants={
        **{"e": "", "I": IMAGINARY, "gamma": "-digamma(1)", "true": "1", "false": "0"},
        "Catalan": "(polygamma(1, 1/4) - pi**2)/8",
    },
    calls={
        # The elliptic integrals take the modulus k, and the sine of the amplitude.
        ("elliptick", 1): "ellipk(u**2)",
        ("elliptice", 1): "ellipe(u**2)",
        ("elliptice", 2): "ellipeinc(asin(u), v**2)",
        ("ellipticf", 2): "ellipf(asin(u), v**2)",
        **renamed(atan2="arctan", li="Li", sign="csgn", loggamma="lnGAMMA"),
        ("arccot", 1): POSITIVE_ARCCOT,
        ("dilog", 1): "polylog(2, 1 - u)",
        ("round", 1): ROUNDED,
        ("frac", 1): f"u - {TRUNCATED}",
        ("Zeta", ANY): _zeta,
        ("=piecewise", ANY): first_that_holds(ZERO),
        ("=gamma", 1): Doubt(
            "gamma(u)", "GAMMA", "But in Maple it is a Stieltjes constant: write GAMMA."
        ),
        ("=sign", 1): Refused("is the sign of a leading coefficient in Maple", "Write signum(x)."),
    },
    derivatives={"D": "diff"},
    first_index=1,
    equals_compares=True,
)
