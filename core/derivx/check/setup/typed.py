"""A check of any two sides, with points from --at, a range or a table."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from derivx.check.setup.clock import FormulaClock
from derivx.check.setup.setting import ProbePoint, Setting
from derivx.errors import InputError, listed
from derivx.exact.derivatives import Exact
from derivx.exact.roots import root_near
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.functions.packing import from_names
from derivx.functions.source import Source, stem
from derivx.functions.sources import Python
from derivx.functions.target import Array, Target
from derivx.graph.expr import Expr, number
from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.problem.binder import Binder
from derivx.problem.claims import at_the_claims_point
from derivx.problem.options import Options
from derivx.problem.values import Coordinate, constant
from derivx.tables.points import unconverted_units
from derivx.tables.read.columns import Wanted
from derivx.tables.read.reader import Table


class TypedSetting(Setting):
    """The point goes through the binder, as for any other job."""

    def __init__(self, function: Source, claim: Source, options: Options) -> None:
        options = at_the_claims_point(options, claim)
        has_rows = options.points is not None or options.range is not None
        self.clock = FormulaClock(options.timeout, starts_anew=has_rows)
        binder = Binder(function, options, claim)
        self.table = None if options.points is None else Table(Wanted(binder), "a check")
        if self.table:
            problem = binder.over(list(self.table.shape.used), self.table.shape.titles)
        elif options.range is None and not options.at.is_empty:
            problem = binder.at_a_point()
        else:
            problem = binder.over()
        self.problem = problem
        self.options = problem.options
        self.function = problem.source
        self.claim = problem.claim
        self.notes = problem.notes
        self.names = problem.names
        self.size = len(self.names)
        self.places = {name: place for place, name in enumerate(self.names)}
        self.variables = np.array([self.places[name] for name in problem.wrt])
        style = "named" if problem.style == "scalar" and self.size > 1 else problem.style
        self.packing = from_names(self.names, style, self.names)
        self._unknowns = problem.formula.unknowns if problem.formula else ()
        self.given = None if problem.free else self.probe_with({})
        if self.given and self._unknowns:
            self.given = self._at_a_root(self.given) or self.given
        if not problem.options.order and not self.has_two_formulas:
            cause = "a value, at order 0 or along a curve, is checked only between two formulas"
            raise InputError(cause, "Give those, or a plain formula with --order 1.")

    @property
    def warnings(self) -> Sequence[str]:
        warnings = [*self.idle_options, *self.problem.warnings]
        if table := self.table:
            about_units = unconverted_units(self.problem, table)
            warnings += [*table.warnings, *about_units, *table.warnings_about_rows]
        return warnings

    @property
    def wrt(self) -> tuple[str, ...]:
        if curve := self.problem.curve:
            return (curve.name,)
        return super().wrt if self.options.order else self.options.wrt

    def kind(self, outputs: int) -> str:
        curve = self.problem.curve
        return curve.layout().kind if curve else super().kind(outputs)

    def probe_with(self, values: Mapping[str, Coordinate]) -> ProbePoint:
        """The probe with these values, and those of --at. A name that has neither is 0."""
        typed = {**self.problem.point, **values}
        with self.clock.running():
            x = [to_double(typed[name].value) if name in typed else 0.0 for name in self.names]
        return ProbePoint(np.array(x), typed)

    def on_the_curve(self, probes: list[ProbePoint]) -> list[ProbePoint]:
        if not self._unknowns:
            return probes
        moved = (probe if probe is self.given else self._at_a_root(probe) for probe in probes)
        return [probe for probe in moved if probe]

    def _at_a_root(self, probe: ProbePoint) -> ProbePoint | None:
        assert self.function.formula
        equations, point = self.function.formula.equations, self._exact_point(probe)
        with self.clock.running() as deadline:
            if (roots := root_near(equations, self._unknowns, point, deadline)) is None:
                return None
            x, typed = probe.x.copy(), dict(probe.typed)
            for name, root in zip(self._unknowns, roots, strict=True):
                x[self.places[name]] = double = to_double(root)
                typed[name] = Coordinate(repr(double).removesuffix(".0"), root)
        return ProbePoint(x, typed)

    def name(self, place: int) -> str:
        return self.names[place]

    def places_of(self, name: str) -> Array:
        places = [place for known, place in self.places.items() if name in (known, stem(known))]
        if not places:
            raise InputError(f"{name} is not a variable", f"The names are: {listed(self.names)}.")
        return np.array(places)

    def target(self, source: Source, part: int) -> Target:
        if isinstance(source, Python):
            return super().target(source, part)
        return source.target(self.names, {}, self.problem.style)

    def exact(self, formula: Formula, probe: ProbePoint) -> Exact:
        layout = Layout(formula.labels, self.problem.wrt, self.options.order)
        return exact_at(formula, self._exact_point(probe), layout, self.options)

    def _exact_point(self, probe: ProbePoint) -> dict[str, Expr]:
        return {name: self._exact_value(probe, name) for name in self.names}

    def _exact_value(self, probe: ProbePoint, name: str) -> Expr:
        """Code gets the point as doubles, so a formula beside code gets those same numbers."""
        double = float(probe.x[self.places[name]])
        is_a_root = name in self._unknowns and name in probe.typed
        if not (self.has_two_formulas or is_a_root):
            return number(Fraction(double))
        return probe.typed[name].value if name in probe.typed else constant(double)
