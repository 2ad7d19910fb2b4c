"""The centre of a Taylor polynomial whose coefficients are formulas."""

from derivx.errors import InputError, clipped, listed
from derivx.graph.formula import Formula
from derivx.problem.matching import require_used
from derivx.problem.point import Point
from derivx.problem.values import Coordinate


def has_formulas_for_coefficients(formula: Formula, at: Point) -> bool:
    """So it has if a name is left without a value, or a value has a name in it."""
    missing = [name for name in formula.names if name not in at.named]
    is_open = not at.is_vector and len(missing) > len(at.bare)
    return at.has_names or bool(formula.functions) or is_open


def centre_of(formula: Formula, at: Point, wrt: tuple[str, ...]) -> dict[str, Coordinate]:
    """With the values of any parameters. `wrt` are the variables, if they were named."""
    require_used(formula, at.named)
    centre = dict(at.named)
    if at.bare:
        missing = [name for name in formula.names if name not in centre]
        in_value = at.bare[0].value.names
        choices = (wrt, formula.signature, [n for n in missing if n not in in_value], ["x"])
        options = ([name for name in names if name in missing] for names in choices)
        if not (found := next((names for names in options if len(names) == 1), None)):
            cause = f"the value {clipped(at.bare[0].text)} may be that of {listed(missing)}"
            raise InputError(cause, "Name its variable, as in --at x=0.")
        centre = {found[0]: at.bare[0], **centre}
    for name in set(wrt).difference(centre):
        raise InputError(f"no value for {name}", f"Give the centre, as in --at {name}=0.")
    for name, given in centre.items():
        if given.uncertainty:
            raise InputError("a Taylor polynomial takes no uncertainty", "Leave it out.")
        if taken := sorted(given.value.names & centre.keys()):
            cause = f"the value of {name} holds {listed(taken)}, which has a value itself"
            raise InputError(cause, f"Use a new name, as in --at {name}=a.")
    return centre
