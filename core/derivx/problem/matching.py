"""The values of a point, matched to the names of a formula."""

import re
from collections.abc import Iterable, Sequence

from derivx.errors import InputError, clipped, did_you_mean, listed
from derivx.functions.source import stem
from derivx.graph.formula import Formula
from derivx.problem.values import Coordinate


def counts_from_one(formula: Formula) -> bool:
    return bool(formula.first_index) and not any(name.endswith("[0]") for name in formula.names)


def matched(
    formula: Formula, named: dict[str, Coordinate], bare: Sequence[Coordinate], is_vector: bool
) -> dict[str, Coordinate]:
    """A value for every name of the formula, in the order of the point."""
    values = dict(named)
    missing = [name for name in formula.names if name not in values]
    if is_vector:
        values = dict(zip(_vector_names(formula, len(bare)), bare, strict=True))
    elif bare and len(missing) == 1:
        values = {missing[0]: bare[0], **values}
    elif bare and not values and not missing:
        values = {formula.asked[0] if formula.asked else "x": bare[0]}
    elif bare and not missing:
        cause = f"no name is left for the value {clipped(bare[0].text)}"
        raise InputError(cause, "Remove it, or write decimals with a point, as in 1.5.")
    if missing := [name for name in formula.names if name not in values]:
        require_used(formula, named)
        example = listed((f"{name}=1" for name in missing), most=4).replace(", ", ",")
        example = f'"{example}"' if "'" in example else example
        mend = f"Give each name a value: --at {example}."
        raise InputError(f"no value for {listed(missing)}", mend + _hint(formula, missing))
    return values


def _hint(formula: Formula, missing: Sequence[str]) -> str:
    if guessed := [name for name in missing if name in formula.unknowns]:
        return f" For {listed(guessed)}, a first guess is enough."
    if formula.functions and formula.warnings:  # a function without its rate is a factor
        return f" Also, {formula.warnings[0]}"
    if "E" in missing:
        return " Euler's number is e."
    if {"i", "j", "I"}.intersection(missing):
        return " The imaginary unit cannot be used: derivx takes real functions only."
    if any(len(name) == 2 and name.isalpha() for name in missing):
        return " If a name is a product, write it as in x*y."
    return ""


def _vector_names(formula: Formula, count: int) -> list[str]:
    """The names that a vector fills: x[0], x[1], ...; a signature; else alphabetical order."""
    indexed = [re.fullmatch(r"(.*)\[([0-9]+)\]", name) for name in formula.names]
    stems = {match[1] if match else None for match in indexed}
    if len(stems) == 1 and (vector := stems.pop()):
        from_one = f"{vector}[{count}]" in formula.names and f"{vector}[0]" not in formula.names
        first = 1 if from_one or counts_from_one(formula) else 0
        return [f"{vector}[{first + index}]" for index in range(count)]
    if len(formula.names) != count:
        cause = f"the point has {count} values for the names {listed(formula.names)}"
        raise InputError(cause, "Give one value for each, or name them, as in x=1,y=2.")
    return formula.natural_order


def require_used(formula: Formula, given: Iterable[str]) -> None:
    """A vector may have entries that the formula does not use."""
    vectors = {stem(name) for name in formula.names if "[" in name}
    if formula.names:
        require_known((n for n in given if "[" not in n or stem(n) not in vectors), formula.names)


def require_known(names: Iterable[str], known: Sequence[str]) -> None:
    lookup = set(known)
    for name in names:
        if name not in lookup:
            has = f"Its names are: {listed(known)}." if known else "It has no variables."
            cause = f"{clipped(name)} is not a variable of the formula"
            raise InputError(cause, did_you_mean(name, known) + has)
