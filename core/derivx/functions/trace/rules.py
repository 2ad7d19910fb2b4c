"""What the functions of math, NumPy and scipy.special mean, in the catalogue's terms.

A meaning is an operation of the graph, or a rule in the arguments u, v, w and z. A function with
several results has one for each.
"""

from derivx.catalogue import FUNCTIONS
from derivx.notation.read.names import SHORTHANDS

Meaning = str | tuple[str, ...]
_TRUNCATED = "(floor(u) if u >= 0 else ceil(u))"


def _same(names: str) -> dict[str, Meaning]:
    return {name: name for name in names.split()}


def _all(meaning: str, names: str) -> dict[str, Meaning]:
    return dict.fromkeys(names.split(), meaning)


# Where a name is in several of the libraries, it means the same in each.
MEANINGS: dict[str, Meaning] = {
    **{"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "negative": "neg"},
    **_all("**", "power float_power pow"),
    **_all("u", "positive conjugate"),
    **_all("abs", "absolute fabs"),
    **_all("max", "maximum fmax"),
    **_all("min", "minimum fmin"),
    **{name: SHORTHANDS[name] for name in ("radians", "deg2rad", "degrees", "rad2deg")},
    **{name: SHORTHANDS[name] for name in ("square", "reciprocal", "exp2", "exp10", "logit")},
    **_same("sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh"),
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
    **_same("exp expm1 log log1p log2 log10 sqrt cbrt hypot logaddexp sign floor ceil"),
    "logaddexp2": "log2(2**u + 2**v)",
    "copysign": "abs(u) if v >= 0 else -abs(u)",
    "heaviside": "1 if u > 0 else 0 if u < 0 else v",
    "trunc": _TRUNCATED,
    "floor_divide": "floor(u/v)",
    "remainder": "mod",
    "divmod": ("floor(u/v)", "mod"),
    "fmod": f"u - v*{_TRUNCATED.replace('u', 'u/v')}",
    "fma": "u*v + w",
    # scipy.special, and the special functions of math.
    **_same("erf erfc erfi erfinv erfcinv gamma beta ellipk ellipe ellipeinc"),
    **_same("hyp0f1 hyp1f1 hyp2f1"),
    **_all("loggamma", "gammaln lgamma loggamma"),
    **_all("besselj", "jv jn"),
    **_all("bessely", "yv yn"),
    **_all("besselk", "kv kn"),
    **{f"{kind}{n}": f"bessel{kind}({n}, u)" for kind in "jyik" for n in (0, 1)},
    "iv": "besseli",
    "ive": "besseli(u, v)*exp(-abs(v))",
    "kve": "besselk(u, v)*exp(v)",
    **{f"i{n}e": f"besseli({n}, u)*exp(-abs(u))" for n in (0, 1)},
    **{f"k{n}e": f"besselk({n}, u)*exp(u)" for n in (0, 1)},
    "psi": "digamma",
    "rgamma": "1/gamma(u)",
    "betaln": "loggamma(u) + loggamma(v) - loggamma(u + v)",
    "binom": "binomial",
    "gammainc": "lowergamma(u, v)/gamma(u)",
    "gammaincc": "uppergamma(u, v)/gamma(u)",
    "erfcx": "exp(u**2)*erfc(u)",
    "dawsn": "sqrt(pi)/2*exp(-u**2)*erfi(u)",
    "ndtr": "normcdf",
    "log_ndtr": "log(normcdf(u))",
    "ndtri": "norminv",
    "expit": "logistic",
    "log_expit": "-softplus(-u)",
    "exprel": "1 if u == 0 else expm1(u)/u",
    "xlogy": "0 if u == 0 else u*log(v)",
    "xlog1py": "0 if u == 0 else u*log1p(v)",
    "entr": "0 if u == 0 else -u*log(u)",
    "rel_entr": "0 if u == 0 else u*log(u/v)",
    "expi": "Ei",
    "exp1": "expint(1, u)",
    "expn": "expint",
    "sici": ("Si", "Ci(abs(u))"),
    "shichi": ("Shi", "Chi(abs(u))"),
    "fresnel": ("fresnels", "fresnelc"),
    "airy": ("airyai", "airyaiprime", "airybi", "airybiprime"),
    "ellipkinc": "ellipf",
    "ellipkm1": "ellipk(1 - u)",
    "spence": "polylog(2, 1 - u)",
}
COMPARED = {
    **{"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">="},
    **{"equal": "==", "not_equal": "!="},
}
ABOUT_FINITENESS = ("isnan", "isinf", "isfinite")


def guard_of(meaning: str) -> str:
    """A rule that is positive inside the function's domain, if the catalogue has one."""
    entry = FUNCTIONS.get(meaning)
    return entry.guard if entry and entry.parameters == "u" else ""
