"""The one binder of names to values, for a point, a table and a check.

A name gets its value from --at, or else from a column, a range or a check's own probes. The rules
are the same for all: a name has one value, from one place, and every value has a name.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from derivx.errors import InputError
from derivx.functions.source import Ability, Source
from derivx.functions.sources import FormulaSource
from derivx.graph.expr import Expr
from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.isolation.deadline import OutOfTime, time_limit
from derivx.problem.matching import matched, require_known, require_used
from derivx.problem.options import Options
from derivx.problem.sides import ANYWHERE, read_sides
from derivx.problem.uncertainties import COLUMN, Uncertainties, bind, columns_of
from derivx.problem.values import Coordinate
from derivx.problem.variables import (
    about_the_order,
    as_the_formula_says,
    chosen_variables,
    with_partials,
)

if TYPE_CHECKING:
    from derivx.problem.curves import Curve


class Problem(NamedTuple):
    """A function whose names are all accounted for: what every method starts from."""

    source: Source
    options: Options
    names: tuple[str, ...]
    point: dict[str, Coordinate]
    """The values that --at gives. The other names vary, or the derivative is symbolic."""
    wrt: tuple[str, ...]
    style: str = "scalar"
    """How a Python function takes the point."""
    claim: Source | None = None
    uncertainties: Uncertainties | None = None
    curve: "Curve | None" = None
    """If the variable is a coordinate of one. The formula's outputs are then its slopes."""
    centre: Mapping[str, Coordinate] = {}
    """What --at gives in place of a point, for a Taylor polynomial that has parameters."""

    @property
    def formula(self) -> Formula | None:
        return self.source.formula

    @property
    def free(self) -> list[str]:
        return [name for name in self.names if name not in self.point]

    @property
    def given(self) -> dict[str, Coordinate]:
        """The values to show."""
        return {name: at for name, at in (self.point or self.centre).items() if at is not ANYWHERE}

    @property
    def constants(self) -> dict[str, Expr]:
        return {name: given.value for name, given in self.point.items()}

    @property
    def warnings(self) -> list[str]:
        """Of text that has a second reading."""
        parts: list[Formula | Coordinate | Uncertainties] = [*self._formulas, *self.given.values()]
        parts += filter(None, [self.uncertainties])
        found = dict.fromkeys(warning for part in parts for warning in part.warnings)
        return [*found, *(about_the_order(self.options, self.formula) if self.formula else ())]

    @property
    def notes(self) -> list[str]:
        """The meanings that a notation decided, and what came of tracing."""
        readings = dict.fromkeys(f"read as {f.note}" for f in self._formulas if f.note)
        return [*readings, *self.source.notes]

    @property
    def _formulas(self) -> list[Formula]:
        return [side.formula for side in (self.source, self.claim) if side and side.formula]

    def time_limit(self) -> AbstractContextManager[None]:
        return time_limit_for(self.source, self.options)

    def layout(self, outputs: int = 1) -> Layout:
        return _layout(self.source.labels(outputs), self.wrt, self.options)


def _layout(outputs: tuple[str, ...], wrt: tuple[str, ...], options: Options) -> Layout:
    chosen = tuple(tuple(map(wrt.index, names)) for names in options.partial)
    return Layout(outputs, wrt, options.order, chosen)


@contextmanager
def time_limit_for(source: Source, options: Options) -> Iterator[None]:
    """All the work on a formula shares the timeout. Users' code has it for each call instead."""
    try:
        with time_limit(None if source.is_code else options.timeout):
            yield
    except OutOfTime:  # most parts give a lesser answer instead
        cause = f"the work is not done within the timeout of {options.timeout:g} s"
        raise InputError(cause, "Give a longer --timeout.") from None


def may_trace(source: Source, options: Options) -> bool:
    return options.trace and Ability.TRACE in source.abilities


class Binder:
    def __init__(self, source: Source, options: Options, claim: Source | None = None) -> None:
        self.source = source
        self.claim = claim
        self._given = self.options = with_partials(options)
        self.at = options.at
        self.measured: Sequence[str] = ()
        """The names whose cells in a table carry their own uncertainties."""
        self._rates: Sequence[str] = ()

    def needs(self, columns: Sequence[str] = ()) -> list[str]:
        """The names that need a column, given the columns there are: a column e is no constant."""
        source, claim = self._read(columns)
        names = [name for name in self._names(source, claim, columns) if name not in self.at.named]
        return [*names, *self.uncertainty_columns]

    def formula(self, columns: Iterable[str]) -> Formula | None:
        """As it reads beside these columns."""
        return self._read(columns)[0].formula

    @property
    def uncertainty_columns(self) -> dict[str, str]:
        """The name of each, with its title. They are no variables."""
        return columns_of(self.options.uncertainty) if self.options.points is not None else {}

    @property
    def may_trace(self) -> bool:
        return may_trace(self.source, self.options)

    def at_a_point(self) -> Problem:
        """--at gives every name its value. Without it, a formula stays symbolic."""
        source, claim = self._read(())
        if self.at.is_empty and (source.formula or self.may_trace):
            return self._problem(source, claim, self._names(source, claim, ()), {})
        if self.options.taylor is not None and (general := self._around_a_centre(source)):
            return general
        point = self._whole_point(source, claim)
        problem = self._problem(source, claim, list(point), point)
        if problem.formula and problem.formula.unknowns:
            from derivx.problem.guesses import at_the_root

            return problem._replace(point=at_the_root(problem.formula, point, self.options))
        return problem

    def _around_a_centre(self, source: Source) -> Problem | None:
        """For a Taylor polynomial whose coefficients are formulas."""
        from derivx.problem.centres import centre_of, has_formulas_for_coefficients

        if (formula := source.formula) is None or formula.unknowns or self._rates:
            if self.at.has_names:
                cause = "code, an equation and a function's rates need numbers for their centre"
                raise InputError(cause, "Give one, as in --at x=1.5.")
            return None
        is_curve = bool(formula.coordinate_among(self.options.wrt))
        if not (is_curve or has_formulas_for_coefficients(formula, self.at)):
            return None
        wrt = self.options.wrt or formula.asked[:1]
        centre = centre_of(formula, self.at, () if is_curve else wrt)
        self.options = replace(self.options, wrt=wrt or tuple(centre))
        problem = self._problem(source, None, formula.natural_order, {})
        if problem.curve and problem.curve.parameter not in centre:
            parameter = problem.curve.parameter
            raise InputError(f"no value for {parameter}", f"Give it, as in --at {parameter}=1.")
        return problem._replace(centre=centre)

    def over(self, columns: Sequence[str] = (), titles: Sequence[str] = ()) -> Problem:
        """--at gives constants, and the other names vary.

        `columns` are those of a table that the function uses, and `titles` all of them.
        """
        columns = [name for name in columns if not name.startswith(COLUMN)]
        source, claim = self._read([*columns, *titles])
        for name in set(titles).intersection(self.at.named):
            raise InputError(f"{name} is given twice: by --at and by a column", "Keep one of them.")
        if source.formula:
            self._require_free(source.formula, source.formula.intermediates.intersection(titles))
        point = self._whole_point(source, claim) if self.at.bare else self.at.named
        own = self._names(source, claim, columns)
        if not _has_names(source) and point and not columns and set(own).isdisjoint(point):
            # Code that names no arguments takes what --at gives it, and a range adds one more.
            own = own if self.options.range and not self.at.bare else []
        if claim and source.signature.keywords:  # a claim's entries follow the function's signature
            columns = [name for name in own if name in columns]
        names = list(dict.fromkeys([*columns, *point, *own]))
        return self._problem(source, claim, names, point)

    def _read(self, columns: Iterable[str]) -> tuple[Source, Source | None]:
        sides = read_sides(self.source, self.claim, self._given, columns)
        source, claim, self.options, self.at, self._rates = sides
        return source, claim

    def _names(self, source: Source, claim: Source | None, columns: Sequence[str]) -> list[str]:
        """What the function takes. If it does not say, the first of these that says anything."""
        wrt, signature = self.options.wrt, source.signature
        if source.formula:
            own = source.formula.natural_order or wrt or source.formula.asked
        else:
            own = signature.takes(columns, wrt)
        of_claim = claim.formula.natural_order if claim and claim.formula else []
        return list(own or of_claim or signature.required(self.at.named) or ["x"])

    def _whole_point(self, source: Source, claim: Source | None) -> dict[str, Coordinate]:
        """A name for each value of --at, and a value for each name."""
        at = self.at
        lends_names = claim and _has_names(claim) and not at.named and not _has_names(source)
        formula = (claim if claim and lends_names else source).formula
        if formula and (formula.names or not claim):
            return matched(formula, at.named, at.bare, at.is_vector)
        if at.is_vector:
            return {f"x[{index}]": value for index, value in enumerate(at.bare)}
        if at.named and at.bare:
            raise InputError("the point has a value without a name", "Name each, as in x=1,y=2.")
        if at.is_empty:
            raise needs_a_point()
        return at.named or {"x": at.bare[0]}

    def _problem(
        self,
        source: Source,
        claim: Source | None,
        names: Sequence[str],
        point: dict[str, Coordinate],
    ) -> Problem:
        options, curve = self.options, None
        if formula := source.formula:
            self._require_free(formula, names)
            require_used(formula, self.at.named)
            options, formula, curve = self._what_is_asked(formula)
        if claim and claim.formula:
            require_known(claim.formula.names, names)
        free = [name for name in names if name not in point]
        if formula and not point and not self.options.points:
            names = list(dict.fromkeys([*names, *formula.asked]))
        unknowns = formula.unknowns if formula else ()
        independent = [name for name in names if name not in unknowns]
        uncertainties = self._uncertainties(options, point, independent, bool(formula))
        uncertain = uncertainties.names if uncertainties else ()
        wrt = chosen_variables(options, formula, names, point, uncertain, self._rates)
        if formula and self._rates:
            options, formula = self._in_its_rates(options, formula, wrt, point)
        if formula is not source.formula and formula:
            source = FormulaSource(formula)
        if self.at.bare or not free:
            style = "vector" if self.at.is_vector else "named" if self.at.named else "scalar"
        else:
            styles = {side.signature.style(names) for side in (source, claim) if side}
            style = "named" if "named" in styles else styles.pop()
        return Problem(
            source, options, tuple(names), point, wrt, style, claim, uncertainties, curve
        )

    def _what_is_asked(self, formula: Formula) -> tuple[Options, Formula, "Curve | None"]:
        if not (coordinate := formula.coordinate_among(self.options.wrt)):
            return as_the_formula_says(self.options, formula, bool(self.measured)), formula, None
        from derivx.problem.curves import curve_in, with_slopes_as_outputs

        curve = curve_in(formula, self.options, *coordinate)
        slopes = with_slopes_as_outputs(formula, curve, self.options.timeout)
        return replace(self.options, wrt=(), order=0), slopes, curve

    def _in_its_rates(
        self, options: Options, formula: Formula, wrt: tuple[str, ...], point: dict[str, Coordinate]
    ) -> tuple[Options, Formula]:
        from derivx.problem import rates

        are_columns = options.points is not None and point.keys().isdisjoint(self._rates)
        if are_columns and not formula.unknowns and rates.varies_an_argument(formula, wrt, point):
            layout = _layout(formula.labels, wrt, options)
            formula = rates.with_derivatives_as_outputs(formula, layout)
            return replace(options, wrt=(), order=0, partial=()), formula
        values = {name: given.value for name, given in point.items()}
        degree = max(options.order, options.taylor or 0)
        return options, rates.with_polynomials(formula, degree, wrt, values)

    def _uncertainties(
        self,
        options: Options,
        point: dict[str, Coordinate],
        inputs: Sequence[str],
        is_formula: bool,
    ) -> Uncertainties | None:
        has_table = options.points is not None
        has_values = bool(point) or has_table or options.range is not None
        given = (*options.uncertainty, *((name, name) for name in self.measured))
        found = bind(given, options.correlation, point, inputs, has_table, has_values)
        if found and (self.claim or not (is_formula or self.may_trace)):
            mend = "Give a formula or traced code, and no claim; or leave out the uncertainties."
            raise InputError("an uncertainty is carried through a proven gradient", mend)
        has_rows = has_table or options.range is not None  # they show no budget
        return found.without_zeros() if found and has_rows else found

    def _require_free(self, formula: Formula, names: Iterable[str]) -> None:
        defined = {*formula.definitions.values(), *formula.intermediates} - set(formula.names)
        for name in defined.intersection([*names, *self.at.named]):
            cause = f"{name} is defined in the formula, so it is no variable"
            if name in self.at.named or not self.options.points:
                raise InputError(
                    cause, f"Remove its definition, and give its value as --at {name}=1."
                )
            mend = "To use the column, remove the definition; to use the definition, rename it."
            raise InputError(f"{cause}, but the table has a column {name}", mend)


def needs_a_point(why: str = "") -> InputError:
    return InputError("a function or a program needs a point", f"Give one, as in --at 1.5.{why}")


def _has_names(source: Source) -> bool:
    return bool(source.formula and source.formula.names)
