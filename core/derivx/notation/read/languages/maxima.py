"""Maxima."""

from derivx.notation.read.builders import TRUNCATED
from derivx.notation.read.names import ODD_ARCCOT, renamed
from derivx.notation.read.notation import IMAGINARY, Doubt, Notation

_CONSTANT = r"%(?:e|pi|i|gamma|phi)\b(?=[^\S\n]*(?:[-+*/^),;$\]]|$))"

MAXIMA = Notation(
    "maxima",
    "Maxima",
    evidence=r"\b(?:expintegral_\w+|gamma_incomplete|elliptic_[ke]c|airy_d?[ab]i)\("
    r"|^(?>.*?\bif\b).*\bthen\b|\A[^$]*\$\s*\Z|(?<![\w)])'diff\(",
    no_comment=_CONSTANT,
    comments=r"/\*(?s:.*?)\*/",
    respellings=(
        (r"%(e|pi|i|gamma|phi)\b", r"maxima.\1"),
        (r"li\[([^\]]+)\]\(", r"polylog(\1,"),
        (r"psi\[([^\]]+)\]\(", r"polygamma(\1,"),
        (r"([0-9.]+)b([-+]?[0-9]+)", r"\1e\2"),  # a bigfloat
        (r"'(?=diff\()", ""),
        (r":(?!=)", "="),
        (r"\$", ";"),
        (r"#(?=\S)", "!="),
    ),
    constants={
        **{"maxima.e": "e", "maxima.pi": "pi", "maxima.i": IMAGINARY, "e": ""},
        **{"maxima.gamma": "-digamma(1)", "maxima.phi": "(1 + sqrt(5))/2"},
    },
    calls={
        **renamed(hurwitzzeta="Zeta"),
        ("acot", 1): ODD_ARCCOT,
        ("entier", 1): "floor(u)",
        ("fix", 1): "floor(u)",
        ("truncate", 1): TRUNCATED,
        ("trunc", 1): Doubt(
            TRUNCATED, "truncate", "But Maxima's trunc changes no value: write truncate."
        ),
        ("unit_step", 1): "1 if u > 0 else 0",
    },
    first_index=1,
    powers_group="right",
    equals_compares=True,
)
