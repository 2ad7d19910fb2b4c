"""The function and any claim, read in the light of the options, and what they say of those."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from derivx.functions.source import Context, Source
from derivx.functions.sources import FormulaSource
from derivx.graph.expr import ZERO
from derivx.graph.formula import Formula
from derivx.notation.read.equations import differential_equation
from derivx.problem.matching import counts_from_one
from derivx.problem.options import Options
from derivx.problem.point import Point
from derivx.problem.values import Coordinate
from derivx.problem.variables import as_the_formula_says

ANYWHERE = Coordinate("0", ZERO)
"""The value of a name that needs one only for the methods' sake, as the t of r(t) does."""


class Sides(NamedTuple):
    source: Source
    claim: Source | None
    options: Options
    at: Point
    rates: Sequence[str] = ()
    """The names for the values of unknown functions, and for their rates."""


def read_sides(
    source: Source, claim: Source | None, options: Options, columns: Iterable[str]
) -> Sides:
    columns = [name for name in columns if _may_be_declared(name, source.typed)]
    with_values = {*options.at.named, *columns, *dict(options.uncertainty)} - {""}
    declared = frozenset({*with_values, *options.wrt, *options.of})
    context = Context(declared, options.notation, options.of, options.wrt, options.timeout)
    if claim:
        from derivx.problem.claims import read_both

        source, claim, options = read_both(source, claim, options, context)
    else:
        source = source.read(context, None)
    sides = Sides(source, claim, options, options.at)
    return _of_a_formula(sides, source.formula, with_values) if source.formula else sides


def _may_be_declared(column: str, text: str) -> bool:
    """A column r' is a rate only if the text has r as a function: as r(t), or with a prime."""
    letter = column.rstrip("'")
    return letter == column or bool(re.search(rf"(?<![^\W\d]){re.escape(letter)}[('′]", text))


def _of_a_formula(sides: Sides, formula: Formula, with_values: Collection[str]) -> Sides:
    options = sides.options
    if formula.label:
        raise differential_equation()
    if counts_from_one(formula):
        sides = sides._replace(at=sides.at.counted_from_one())
    if formula.has_derivatives:
        from derivx.problem.inner import with_constants_settled

        formula = with_constants_settled(formula, options.timeout)
        sides = sides._replace(source=FormulaSource(formula))
    has_rows = options.points is not None or options.range is not None
    is_numeric = has_rows or not sides.at.is_empty
    if not (is_numeric or formula.names or formula.functions or _order(formula, options)):
        at = Point({"x": ANYWHERE}, [])  # f'(2) needs no point
        return sides._replace(at=at, options=replace(options, at=at))
    if options.taylor is not None and not formula.unknowns:  # f(a) may be a coefficient
        is_numeric = any(name in with_values for name in formula.functions)
    return _with_rates(sides, formula, with_values) if formula.functions and is_numeric else sides


def _order(formula: Formula, options: Options) -> int:
    """The highest that is asked for."""
    return max(as_the_formula_says(options, formula).order, options.taylor or 0)


def _with_rates(sides: Sides, formula: Formula, with_values: Collection[str]) -> Sides:
    """The unknown functions' values and rates become names of the formula."""
    from derivx.problem.rates import implied_values, names_of_rates, only_arguments

    at = sides.at
    needed = names_of_rates(formula, _order(formula, sides.options))
    spare = [name for name in at.named if name.rstrip("'") in formula.functions]
    rates = list(dict.fromkeys([*needed, *spare]))
    at = at._replace(named=at.named | implied_values(formula, at.named, with_values))
    if not at.bare:
        free = sorted(only_arguments(formula).difference(with_values))
        at = at._replace(named=dict.fromkeys(free, ANYWHERE) | at.named)
    source = FormulaSource(formula._replace(names=(*formula.names, *rates)))
    return sides._replace(source=source, at=at, rates=rates)
