"""The one binder of names to values, for a point, a table and a check.

A name gets its value from --at, or else from a column, a range or a check's own probes. The rules
are the same for all: a name has one value, from one place, and every value has a name.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from derivx import limits
from derivx.errors import InputError
from derivx.functions.source import Ability, Context, Source
from derivx.functions.sources import FormulaSource
from derivx.graph.expr import ZERO, Expr
from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.isolation.deadline import OutOfTime, time_limit
from derivx.notation.read.equations import differential_equation
from derivx.problem.matching import counts_from_one, matched, require_known, require_used
from derivx.problem.options import Options
from derivx.problem.uncertainties import COLUMN, Uncertainties, bind, columns_of
from derivx.problem.values import Coordinate
from derivx.problem.variables import (
    about_the_order,
    as_the_formula_says,
    for_a_budget,
    require_variables,
    with_partials,
    with_whole_arrays,
)

if TYPE_CHECKING:
    from derivx.problem.curves import Curve

_ANYWHERE = Coordinate("0", ZERO)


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
        """The values to show. The t of r(t) has one only for the methods' sake."""
        return {name: at for name, at in (self.point or self.centre).items() if at is not _ANYWHERE}

    @property
    def constants(self) -> dict[str, Expr]:
        return {name: given.value for name, given in self.point.items()}

    @property
    def warnings(self) -> list[str]:
        """Of text that has a second reading."""
        parts: list[Formula | Coordinate | Uncertainties] = [*self._formulas, *self.point.values()]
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
        chosen = tuple(tuple(map(self.wrt.index, names)) for names in self.options.partial)
        return Layout(self.source.labels(outputs), self.wrt, self.options.order, chosen)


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
        self.options = with_partials(options)
        self.at = options.at
        self.measured: Sequence[str] = ()
        """The names whose cells in a table carry their own uncertainties."""
        self._rates: Sequence[str] = ()
        """The names for the values of unknown functions, and for their rates."""

    def needs(self, columns: Sequence[str] = ()) -> list[str]:
        """The names that need a column, given the columns there are: a column e is no constant."""
        source, claim = self._read(columns)
        names = [name for name in self._names(source, claim, columns) if name not in self.at.named]
        return [*names, *self.uncertainty_columns]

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
        if self.at.is_empty and _is_a_number(source.formula, self.options):
            self.at = self.at._replace(named={"x": _ANYWHERE})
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

        if (formula := source.formula) is None:
            if self.at.has_names:
                raise InputError("code needs numbers for its point", "Give one, as in --at 1.5.")
            return None
        is_curve = bool(_defined_variable(formula, self.options.wrt))
        if self._rates or not (is_curve or has_formulas_for_coefficients(formula, self.at)):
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
        options = self.options
        uncertain = dict(options.uncertainty)
        declared = {*options.at.named, *options.wrt, *options.of, *columns, *uncertain} - {""}
        context = Context(
            frozenset(declared), options.notation, options.of, options.wrt, options.timeout
        )
        if self.claim:
            from derivx.problem.claims import with_the_unknown_of_the_claim

            context = with_the_unknown_of_the_claim(context, self.source.typed, self.claim.typed)
        source = self.source.read(context, self.claim)
        if formula := source.formula:
            if formula.label:
                raise differential_equation()
            if counts_from_one(formula):
                self.at = self.at.counted_from_one()
        if formula and formula.has_derivatives:
            from derivx.problem.inner import with_constants_settled

            source = FormulaSource(formula := with_constants_settled(formula, options.timeout))
        claim = self.claim and self._read_claim(self.claim, context, formula)
        if formula and formula.functions and self._needs_rates(formula, declared):
            source = self._with_names_of_rates(formula, declared)
        return source, claim

    def _read_claim(self, typed: Source, context: Context, function: Formula | None) -> Source:
        from derivx.problem.claims import as_the_label_says, in_the_same_names

        known = [*function.names, *function.definitions.values()] if function else []
        claim = typed.read(
            context._replace(declared=context.declared.union(known), of=()), self.source
        )
        if not (formula := claim.formula):
            return claim
        if formula.unknowns:
            raise InputError("the claim is an equation", "Give the derivative, as in dy/dx = ...")
        if functions := [*formula.functions, *(function.functions if function else ())]:
            cause = f"unknown function {functions[0]}"
            raise InputError(
                cause, f"A check needs its formula. Define it: {functions[0]}(u) = ..."
            )
        if formula.label:
            self.options = as_the_label_says(self.options, formula.label, function)
        return FormulaSource(in_the_same_names(formula, function)) if function else claim

    def _needs_rates(self, formula: Formula, declared: set[str]) -> bool:
        """Unknown functions need values wherever the answer is a number."""
        options = self.options
        if options.taylor is not None and not formula.unknowns:
            return not declared.isdisjoint(formula.functions)
        return not options.at.is_empty or options.points is not None or options.range is not None

    def _degree(self, formula: Formula) -> int:
        return max(as_the_formula_says(self.options, formula).order, self.options.taylor or 0)

    def _with_names_of_rates(self, formula: Formula, declared: set[str]) -> Source:
        from derivx.problem.rates import names_of_rates, only_arguments

        needed = names_of_rates(formula, self._degree(formula))
        # A rate that the order has no use for may still be given.
        spare = [name for name in self.at.named if name.rstrip("'") in formula.functions]
        self._rates = list(dict.fromkeys([*needed, *spare]))
        with_values = declared.difference(self.options.wrt)
        if not self.at.bare:
            anywhere = dict.fromkeys(sorted(only_arguments(formula) - with_values), _ANYWHERE)
            self.at = self.at._replace(named=anywhere | self.at.named)
        return FormulaSource(formula._replace(names=(*formula.names, *self._rates)))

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
            options, formula, curve = _as_a_curve(options, formula)
        if claim and claim.formula:
            require_known(claim.formula.names, names)
        free = [name for name in names if name not in point]
        if formula and not point and not self.options.points:
            names = list(dict.fromkeys([*names, *formula.asked]))
        unknowns = formula.unknowns if formula else ()
        independent = [name for name in names if name not in unknowns]
        uncertainties = self._uncertainties(options, point, independent, bool(formula))
        wrt = self._variables(options, formula, names, point, uncertainties)
        if formula and self._rates:
            from derivx.problem.rates import with_polynomials

            values = {name: given.value for name, given in point.items()}
            degree = max(options.order, options.taylor or 0)
            formula = with_polynomials(formula, degree, wrt, values)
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

    def _variables(
        self,
        options: Options,
        formula: Formula | None,
        names: Sequence[str],
        point: Mapping[str, Coordinate],
        uncertainties: Uncertainties | None,
    ) -> tuple[str, ...]:
        outputs, unknowns = (formula.outputs, formula.unknowns) if formula else ((), ())
        # An operator may run over a name that the formula lacks, as a curl does over z.
        is_of_operators = formula and formula.uses_wrt and not options.order
        wrt = () if is_of_operators else with_whole_arrays(options.wrt, names)
        if uncertainties:
            require_variables(outputs, uncertainties.names)
            if options.points is None and options.range is None:
                wrt = for_a_budget(wrt, uncertainties.names)
        dependent = {*unknowns, *self._rates}
        independent = [name for name in names if name not in dependent]
        wrt = wrt or tuple([name for name in independent if name not in point] or independent)
        for name in set(wrt).intersection(unknowns):
            mend = "Differentiate by another name, or name another unknown with --of."
            raise InputError(f"{name} is the unknown of the equation", mend)
        require_known(wrt, names)
        if formula and len(wrt) > limits.VARIABLES:
            raise limits.too_many_variables()
        require_variables(outputs if options.order else (), (*wrt, *unknowns))
        return wrt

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


def _defined_variable(formula: Formula, wrt: Sequence[str]) -> tuple[str, Expr] | None:
    """The name in --wrt that the formula defines, with its definition."""
    defined = {name: value for value, name in formula.definitions.items()}
    defined |= zip(formula.titles, formula.outputs, strict=True)
    names = (name for name in wrt if name in defined and name not in formula.names)
    return None if formula.unknowns else next(((name, defined[name]) for name in names), None)


def _as_a_curve(options: Options, formula: Formula) -> tuple[Options, Formula, "Curve | None"]:
    if not (found := _defined_variable(formula, options.wrt)):
        return as_the_formula_says(options, formula), formula, None
    from derivx.problem.curves import curve_in, with_slopes_as_outputs

    curve = curve_in(formula, options, *found)
    slopes = with_slopes_as_outputs(formula, curve, options.timeout)
    return replace(options, wrt=(), order=0), slopes, curve


def _is_a_number(formula: Formula | None, options: Options) -> bool:
    """As f'(2) is. It needs no point."""
    is_constant = formula and not (formula.names or formula.functions)
    return bool(formula and is_constant and not as_the_formula_says(options, formula).order)


def _has_names(source: Source) -> bool:
    return bool(source.formula and source.formula.names)
