"""R. Its distribution functions, such as pnorm, are known in every notation."""

from derivx.graph.expr import Expr, node
from derivx.notation.read.builders import by_rule
from derivx.notation.read.notation import Notation

_ROUNDED_TO_EVEN = "k = floor(v + 1/2); k = k - mod(k, 2) if k - v == 1/2 else k"


def _choose(arguments: list[Expr]) -> Expr:
    """R rounds the second argument."""
    k = arguments[1].rational
    if k is not None and k.denominator == 1 and k >= 0:
        return node("binomial", *arguments)
    return by_rule(f"{_ROUNDED_TO_EVEN}; 0 if k < 0 else binomial(u, k)", arguments)


R = Notation(
    "r",
    "R",
    evidence=r"^[^\S\n]*\w+ +<- |\bfunction\s*\(|%%|\b(?P<name>[pdq]norm)\("
    r"|\bD\((?:expression|quote)\(",
    comments=r"#.*",
    respellings=(
        (r"(?<=[0-9])L\b", ""),
        (r"<-", "="),
        (r"(?:expression|quote)\(", "("),
        (r"""(["'])(\w+)\1""", r"\2"),  # the variable of D
        (r"%%", "%"),
        (r"%/%", "//"),
        (r"function\s*(?=\()", "@"),
    ),
    constants={"TRUE": "1", "FALSE": "0"},
    calls={
        ("log", 2): "log(u)/log(v)",
        **{(f"bessel{kind}", 2): f"bessel{kind}(v, u)" for kind in "jyik"},
        ("choose", 2): _choose,
        ("psigamma", 2): "polygamma(v, u)",
        ("plogis", 1): "1/(1 + exp(-u))",
        ("qlogis", 1): "log(u/(1 - u))",
        ("dexp", 1): "0 if u < 0 else exp(-u)",
        ("pmax", 2): "max(u, v)",
        ("pmin", 2): "min(u, v)",
    },
    derivatives={"D": "diff", "diff": ""},  # R's diff takes samples
    operators={"%": "mod(u, v)", "//": "floor(u/v)"},
    operators_bind_tighter=True,
    first_index=1,
    powers_group="right",
    connects_to_truth=True,
    sums_arguments=True,
    chains_comparisons=False,
)
