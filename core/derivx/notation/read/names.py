"""What functions and constants are called, in any notation that does not say otherwise."""

from functools import lru_cache
from itertools import groupby

from derivx.catalogue import FUNCTIONS
from derivx.notation.read import builders
from derivx.notation.read.builders import TRUNCATED
from derivx.notation.read.notation import ANY, Calls, Doubt, Meaning, Notation, Refused

CONSTANTS = {"pi": "pi", "e": "e", "Pi": "pi", "PI": "pi", "M_PI": "pi", "M_E": "e"}
"""They hold unless the name is given a value."""
MODULE_CONSTANTS = {
    **{"pi": "pi", "e": "e", "tau": "2*pi", "euler_gamma": "-digamma(1)"},
    **{"ln2": "log(2)", "ln10": "log(10)", "log2e": "1/log(2)", "log10e": "1/log(10)"},
    **{"sqrt2": "sqrt(2)", "sqrt1_2": "sqrt(1/2)"},
}
OF_DERIVATIVES = {
    **{name: name for name in ("diff", "grad", "div", "curl", "laplacian")},
    **{"derivative": "diff", "gradient": "grad", "divergence": "div"},
}
NOT_REAL = ("inf", "infinity", "nan", "oo")

REMAINDER = "u - v*sign(u/v)*floor(abs(u/v))"
ROUNDED = "sign(u)*floor(abs(u) + 1/2)"
ODD_ARCCOT, POSITIVE_ARCCOT = "pi/2 if u == 0 else atan(1/u)", "pi/2 - atan(u)"
NORMAL_CDF, NORMAL_PDF = "normcdf((u - v)/w)", "normpdf((u - v)/w)/w"
NORMAL_QUANTILE = "v + w*norminv(u)"

# Functions that are read as a rule in u, v and w.
SHORTHANDS = {
    "square": "u**2",
    "reciprocal": "1/u",
    "exp2": "2**u",
    "exp10": "10**u",
    "factorial": "gamma(u + 1)",
    **dict.fromkeys(("radians", "deg2rad"), "u*pi/180"),
    **dict.fromkeys(("degrees", "rad2deg"), "u*180/pi"),
    **{f"{name}d": f"{name}(u*pi/180)" for name in ("sin", "cos", "tan")},
    "logit": "log(u/(1 - u))",
    "clip": "min(max(u, v), w)",
    **dict.fromkeys(("asec", "arcsec"), "acos(1/u)"),
    **dict.fromkeys(("acsc", "arccsc"), "asin(1/u)"),
    **dict.fromkeys(("acoth", "arccoth"), "atanh(1/u)"),
    **dict.fromkeys(("asech", "arcsech"), "acosh(1/u)"),
    **dict.fromkeys(("acsch", "arccsch"), "asinh(1/u)"),
    "cuberoot": "cbrt(u)",
}
_FORTRAN = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"),
    *("exp", "log", "log10", "sqrt", "abs", "erf", "erfc"),
)
_SPELLINGS = {word: f.name for f in FUNCTIONS.values() for word in (f.name, *f.aliases)}
# Letter case counts only in a name of one letter: Γ is the function, and γ is not.
_LETTER_ENTRIES = {word: name for word, name in _SPELLINGS.items() if len(word) == 1}
_ENTRIES = {
    **{f"d{name}": name for name in _FORTRAN},
    **{"alog": "log", "alog10": "log10"},
    **{word.lower(): name for word, name in _SPELLINGS.items() if len(word) > 1},
}
OTHER_SPELLINGS = {word: name for name, entry in FUNCTIONS.items() for word in entry.misnamed}
# Functions whose names are also everyday names of variables.
ALSO_VARIABLES = frozenset(
    {name for entry in FUNCTIONS.values() for name in entry.everyday_names}
    | {"degrees", "radians", "square", "logit"}
)
TRIGONOMETRIC = frozenset(name for name, entry in FUNCTIONS.items() if entry.trig)
INVERTED_CIRCULAR = tuple(entry.inverts for entry in FUNCTIONS.values() if entry.degrees)
"""The functions whose inverses have their names with an a in front."""


def _run_together() -> list[str]:
    """Of the aliases, only the abbreviations count: people write lnx, but not absolutex."""
    words = []
    for entry in FUNCTIONS.values():
        if entry.runs_together:
            words.append(entry.name)
            words += (alias for alias in entry.aliases if len(alias) < len(entry.name))
            if entry.trig:
                words.append(f"arc{entry.name}")
    return words


RUN_TOGETHER = "|".join(sorted(_run_together(), key=len, reverse=True))
"""A pattern for the functions that need no space around them. It prefers sinh to sin."""


def plain_call(function: str, count: int) -> str:
    """The rule that passes on its arguments as they are."""
    return f"{function}({', '.join(builders.RULE_LETTERS[:count])})"


def renamed(**spellings: str) -> dict[tuple[str, int], Meaning]:
    """Other names for the catalogue's functions, split by spaces, with the same arguments."""
    calls: dict[tuple[str, int], Meaning] = {}
    for function, others in spellings.items():
        count = len(FUNCTIONS[function].parameters)
        calls |= {(other, count): plain_call(function, count) for other in others.split()}
    return calls


def _spelled(function: str, count: int, meaning: Meaning) -> dict[tuple[str, int], Meaning]:
    """A meaning for another number of arguments, under all the names of an entry."""
    return {(name, count): meaning for name in (function, *FUNCTIONS[function].called_as)}


def _disputed(instead: str, *names: str) -> dict[tuple[str, int], Meaning]:
    refusal = Refused("has two common readings: tools define it differently", f"Write {instead}.")
    return {(name, ANY): refusal for name in names}


# These are functions only where they are plainly called. Elsewhere their names are variables.
CALLS: Calls = {
    **renamed(**{name: " ".join(entry.called_as) for name, entry in FUNCTIONS.items()}),
    **_spelled("min", ANY, builders.folded_by("min", 2)),
    **_spelled("max", ANY, builders.folded_by("max", 2)),
    **_spelled("normcdf", 3, NORMAL_CDF),
    **_spelled("normpdf", 3, NORMAL_PDF),
    **{(name, 3): NORMAL_QUANTILE for name in ("norminv", "qnorm")},
    **{(name, 1): "expint(1, u)" for name in ("exp1", "expintegral_e1")},
    **{(name, 1): TRUNCATED for name in ("trunc", "fix")},
    **{(name, 2): REMAINDER for name in ("fmod", "rem")},
    **{(f"a{name}d", 1): f"a{name}(u)*180/pi" for name in ("sin", "cos", "tan")},
    **{(name, ANY): builders.hypergeometric for name in ("hypergeom", "hypergeometric", "hyper")},
    ("trigamma", 1): "polygamma(1, u)",
    ("=piecewise", ANY): builders.first_that_holds(),
    ("relu", 1): "max(u, 0)",
    ("ζ", 1): "zeta(u)",
    ("clamp", 3): "min(max(u, v), w)",
    ("fma", 3): "u*v + w",
    ("hypot", 3): "sqrt(u**2 + v**2 + w**2)",
    ("unitstep", 1): "1 if u >= 0 else 0",
    **_disputed("atan(1/x) or pi/2 - atan(x)", "acot", "arccot"),
    **_disputed("log10(x) or log2(x)", "lg", "ld", "lb"),
    **_disputed("floor(x), or trunc(x) to round to zero", "int"),
    **_disputed("floor(x + 1/2), which rounds a half upward", "round", "rint", "nint"),
    **_disputed("nthroot(x, n)", "root"),
    **_disputed("Si(x) or Si(x) - pi/2", "=si"),
    **_disputed("li(x), li(x) - li(2) or polylog(n, x)", "Li"),
    **_disputed("polylog(2, x) or polylog(2, 1 - x)", "dilog", "spence"),
    **_disputed("lowergamma(a, x) or uppergamma(a, x), perhaps over gamma(a)", "gammainc"),
    **_disputed(
        "ellipk(m), ellipe(m), ellipf(phi, m) or ellipeinc(phi, m), with the parameter m = k^2",
        *("elliptick", "elliptice", "ellipticf"),
    ),
}
ELLIPTIC_BY_PARAMETER = renamed(
    ellipk="elliptick", ellipe="elliptice", ellipf="ellipticf", ellipeinc="elliptice"
)


def _of_three(rule: str, why: str) -> Doubt:
    return Doubt(rule, "a function of three numbers", f"But {why}: nest two calls.")


def entrywise_extremes(why: str) -> Calls:
    """min and max as array languages have them. `why` says what a third argument is there."""
    return {
        **{(op, ANY): builders.unless_entrywise(op) for op in ("min", "max")},
        **{(op, 3): _of_three(f"{op}({op}(u, v), w)", why) for op in ("min", "max")},
    }


_OUTPUT = "NumPy's third argument is an array for the result"
_AXIS = Refused(
    "takes an array and an axis, not two numbers", "Write maximum(a, b) or minimum(a, b)."
)
_NUMPY: Calls = {
    **{(f"={name}", ANY): _AXIS for name in ("max", "min", "amax", "amin")},
    **renamed(besselj="jn", hurwitzzeta="zeta"),
    **entrywise_extremes(_OUTPUT),
    ("hypot", 3): _of_three("sqrt(u**2 + v**2 + w**2)", _OUTPUT),
    ("yn", 2): "bessely(cut(u), v)",
    ("kn", 2): "besselk(cut(u), v)",
    ("expn", 2): "expint(cut(u), v)",
    **{(f"{kind}{n}", 1): f"bessel{kind}({n}, u)" for kind in "jyik" for n in "01"},
    ("reciprocal", 1): Doubt(
        "1/u",
        "a real quotient",
        "But NumPy's is 0 for a whole number: write 1/x.",
        lambda arguments: arguments[0].rational is None or arguments[0].rational.denominator > 1,
    ),
    ("sinc", 1): "sinc(pi*u)",
    ("heaviside", 2): "1 if u > 0 else 0 if u < 0 else v",
    ("remainder", 2): "mod(u, v)",
    ("gammainc", 2): "lowergamma(u, v)/gamma(u)",
    ("igamma", 2): "lowergamma(u, v)/gamma(u)",
    ("comb", 2): Refused("is 0 outside its range", "Write binom(n, k) for the smooth function."),
    ("gammaincc", 2): "uppergamma(u, v)/gamma(u)",
    ("spence", 1): "polylog(2, 1 - u)",
    ("erfcx", 1): "exp(u**2)*erfc(u)",
    ("factorial", 1): "0 if u < 0 else gamma(u + 1)",
    ("betaln", 2): "log(abs(beta(u, v)))",
}
# torch.max(x, y) compares, and torch.max(x, 0) names an axis.
_TORCH: Calls = {
    **_NUMPY,
    **{(f"={op}", ANY): builders.unless_axis(op) for op in ("max", "min")},
}
_BASE_LAST: Calls = {("log", 2): "log(u)/log(v)"}
_NO_BASE = "But JavaScript ignores a second argument: write Math.log(a)/Math.log(b)."
_MATH: Calls = {**_BASE_LAST, ("=log", 2): Doubt("log(u)/log(v)", "having a base", _NO_BASE)}
_TENSORFLOW: Calls = {**_BASE_LAST, ("igamma", 2): _NUMPY["igamma", 2]}
_SYMBOLIC: Calls = {
    **_BASE_LAST,
    **renamed(hurwitzzeta="zeta"),
    ("acot", 1): ODD_ARCCOT,
    ("cbrt", 1): "u**(1/3)",
    ("nthroot", 2): "nthroot(u, cut(v))",
    ("fmod", 2): "mod(u, v)",
}
_NORMAL: Calls = {
    **renamed(normcdf="cdf", normpdf="pdf", norminv="ppf"),
    **{("cdf", 3): NORMAL_CDF, ("pdf", 3): NORMAL_PDF, ("ppf", 3): NORMAL_QUANTILE},
    ("sf", 1): "normcdf(-u)",
}
# A module's prefix says what a name means, in any notation.
MODULES: dict[str, Calls] = {
    **dict.fromkeys(("np", "numpy", "jnp", "jax.numpy"), _NUMPY),
    **dict.fromkeys(("torch", "torch.special"), _TORCH),
    **dict.fromkeys(("special", "scipy.special", "sp.special"), _NUMPY),
    **dict.fromkeys(("math", "scipy"), _BASE_LAST),
    "Math": _MATH,  # C# has Math.Log, with a base
    "std": {**_BASE_LAST, ("abs", 1): "abs(u)"},
    **dict.fromkeys(("tf", "tf.math"), _TENSORFLOW),
    **dict.fromkeys(("sp", "sym", "sympy", "mp", "mpmath"), _SYMBOLIC),
    **dict.fromkeys(("norm", "stats.norm", "scipy.stats.norm"), _NORMAL),
    **dict.fromkeys(("jax.nn", "torch.nn.functional", "F"), CALLS),
}


def split_module(name: str) -> tuple[str, str]:
    """("np", "sin") for np.sin. The first part is empty unless it is a known module."""
    module, _, rest = name.rpartition(".")
    return (module, rest) if module in MODULES else ("", name)


def function_named(name: str) -> str | None:
    """The catalogue entry or shorthand that a name stands for, in any letter case."""
    if len(name) == 1:
        return _LETTER_ENTRIES.get(name)
    word = split_module(name)[1].lower()
    return word if word in SHORTHANDS else _ENTRIES.get(word)


def derivative_named(name: str, notation: Notation) -> str:
    """diff, grad, div, curl or laplacian, if a call of the name stands for one."""
    module, word = split_module(name)
    if module not in ("", "sp", "sym", "sympy"):  # NumPy's diff and gradient take samples
        return ""
    return notation.derivatives.get(word, OF_DERIVATIVES.get(word.lower(), ""))


@lru_cache(maxsize=4096)
def is_always_function(name: str) -> bool:
    """Whether the name is a function even without brackets, as in sin x."""
    function = function_named(name)
    if function in FUNCTIONS and FUNCTIONS[function].also_variable:
        return split_module(name)[1].lower() in FUNCTIONS[function].aliases
    return function is not None


def keys_for(name: str) -> tuple[str, ...]:
    """How a table may list a name, best first. "=si" is si in just that letter case."""
    word = split_module(name)[1]
    return f"={word}", word, name.lower(), word.lower(), function_named(name) or word


def meaning_in(table: Calls, keys: tuple[str, ...], count: int) -> Meaning | None:
    for key in keys:
        if meaning := table.get((key, count)) or table.get((key, ANY)):
            return meaning
    return None


def misspelled(word: str) -> str | None:
    """The function that a slip of the fingers, or another language, made into `word`."""
    word = word.lower()
    # Other aliases are too close to other functions: normdist is no slip for normsdist.
    aliases = [alias for f in FUNCTIONS.values() if f.also_variable for alias in f.aliases]
    meant = (name for name in (*FUNCTIONS, *SHORTHANDS, *aliases) if _is_slip(word, name))
    return next(meant, OTHER_SPELLINGS.get(word))


def _is_slip(word: str, name: str) -> bool:
    """Swapped, doubled or dropped letters. A changed or an added one is no slip: it often names
    another function, as in erfcx or cosm."""
    if len(name) < 3:
        return False
    undoubled = "".join(letter for letter, _ in groupby(word))
    with_one_dropped = [name[:i] + name[i + 1 :] for i in range(2, len(name) - 1)]
    return sorted(word) == sorted(name) or undoubled == name or word in with_one_dropped
