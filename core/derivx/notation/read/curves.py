"""Parametric curves: derivatives by a name that the text defines, as in x = t^2; y = t^3."""

from collections.abc import Collection

from derivx.errors import InputError, listed
from derivx.graph.expr import Expr, substitute, variable

_USUAL_PARAMETERS = frozenset({"t", "θ", "theta"})


def parameter_of(name: str, along: Expr, signature: Collection[str]) -> str:
    """The variable that traces the curve. `along` is the definition of `name`."""
    names = along.names
    for found in (names & set(signature), names, names & _USUAL_PARAMETERS):
        if len(found) == 1:
            return min(found)
    if not names:
        cause = f"{name} is defined in the formula as a constant, so it is no variable"
        raise InputError(cause, f"Remove its definition, and give its value as --at {name}=1.")
    cause = f"{name} is defined in the formula by {listed(sorted(names))}, so it is no variable"
    mend = f"For a parametric curve, name its parameter, as in {name}({min(names)}) = ..."
    raise InputError(cause, mend)


def require_one_meaning(name: str, along: Expr, body: Expr) -> None:
    """For a name that the text also uses. In z = x*y, y may be meant to stay, or to move with x."""
    rest = substitute(body, {along: variable(name)}).names
    if name in rest and not rest.isdisjoint(along.names):
        cause = f"a derivative by {name} has two common readings here: partial, or along the curve"
        mend = (
            f"For the first, leave out the definition of {name}; for the second, write"
            f" diff(u, {min(along.names)})/diff({name}, {min(along.names)})."
        )
        raise InputError(cause, mend)
