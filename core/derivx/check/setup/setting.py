"""What is checked: the two sides, the options, and the names of the numbers in a point.

A point is one flat vector, of the variables and the parameters. A *place* is an index into it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from derivx.check.setup.clock import FormulaClock
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import listed
from derivx.exact.derivatives import Exact
from derivx.functions.packing import Packing, indexed
from derivx.functions.python import Call
from derivx.functions.source import Source
from derivx.functions.sources import Python
from derivx.functions.target import Array, Target
from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.problem.options import Options
from derivx.problem.values import Coordinate

VALUE, DERIVATIVE = 0, 1
"""The parts of the result of a function that returns both."""


@dataclass(eq=False)
class ProbePoint:
    """A place at which the claim is to be tried."""

    x: Array
    typed: Mapping[str, Coordinate] = field(default_factory=dict)
    """The values that the user gave, which may be finer than doubles."""


def has_tolerance(options: Options) -> bool:
    """A tolerance takes the place of all evidence: any excess beyond it is wrong."""
    return options.rtol is not None or options.atol is not None


class Setting:
    options: Options
    function: Source
    claim: Source | None
    """None if the claim is a library's own gradient."""
    packing: Packing
    variables: Array
    """The places of the variables."""
    given: ProbePoint | None
    size: int
    """How many numbers a point has."""
    clock: FormulaClock
    is_traced: bool = False
    """Whether the slopes come from a trace of the function."""
    notes: Sequence[str] = ()
    idle_options: Sequence[str] = ()
    """A warning for each."""

    @property
    def warnings(self) -> Sequence[str]:
        return self.idle_options

    @property
    def has_proven_slopes(self) -> bool:
        return self.is_traced or self.function.formula is not None

    @property
    def has_two_formulas(self) -> bool:
        return bool(self.function.formula and self.claim and self.claim.formula)

    @property
    def wrt(self) -> tuple[str, ...]:
        """The variables, as --wrt takes them."""
        return self.options.wrt or tuple(map(self.name, self.variables))

    @property
    def columns(self) -> int:
        """How many partial derivatives each output has."""
        return int(len(self.variables) ** self.options.order)

    def on_the_curve(self, probes: list[ProbePoint]) -> list[ProbePoint]:
        """For an equation, the probes with its roots in place of their guesses."""
        return probes

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes = [*self.notes, text]

    def make_parameters(self, is_fixed: Array) -> None:
        """Leave out the variables that their bounds leave no room, unless that is all of them."""
        fixed = self.variables[is_fixed[self.variables]]
        if 0 < len(fixed) < len(self.variables):
            self.variables = self.variables[~is_fixed[self.variables]]
            most = THRESHOLDS.names_in_a_list
            names = listed(map(self.name, fixed[:most]), most, len(fixed))
            self.note(f"not checked, as the bounds leave no room: {names}")

    def name(self, place: int) -> str:
        return self.packing.name(place)

    def places_of(self, name: str) -> Array:
        """Those of a number, or of a whole array."""
        return self.packing.select(name)

    def as_move(self, of_variables: Array) -> Array:
        """A move of the variables as one of the whole point, whose parameters stay."""
        move = np.zeros(self.size)
        move[self.variables] = of_variables
        return move

    def written(self, probe: ProbePoint, kept_place: int | None) -> str:
        """As --at takes it. A long point is cut short, but keeps the number at `kept_place`."""
        if self.size > THRESHOLDS.most_numbers_shown:
            return self._cut_short(probe, kept_place)
        texts = [self._text(probe, place) for place in range(self.size)]
        if self.packing.is_spread or len(self.packing.leaves) > 1:
            return ",".join(f"{self.name(place)}={text}" for place, text in enumerate(texts))
        nested = np.array(texts).reshape(self.packing.leaves[0].indexes.shape).tolist()
        return str(nested).replace("'", "").replace(", ", ",")

    def _cut_short(self, probe: ProbePoint, kept_place: int | None) -> str:
        start = [self._text(probe, place) for place in range(THRESHOLDS.items_in_a_sentence)]
        remark = f"{self.size:,} numbers"
        if kept_place is not None:
            remark += f", with {self.name(kept_place)}={self._text(probe, kept_place)}"
        return f"[{','.join(start)},...] ({remark})"

    def _text(self, probe: ProbePoint, place: int) -> str:
        if typed := probe.typed.get(self.name(place)):
            return typed.text
        return repr(float(probe.x[place])).removesuffix(".0")

    def target(self, source: Source, part: int) -> Target:
        """A side, as a function of a whole point. `part` is VALUE or DERIVATIVE."""
        assert isinstance(source, Python)
        return source.called(self.call(source, part))

    def call(self, source: Python, part: int) -> Call:
        taken = part if self.options.with_derivative else None
        return Call(source.text, self.packing, np.empty(0), source.extra, taken)

    def exact(self, formula: Formula, probe: ProbePoint) -> Exact:
        """The exact method on one side. Use it while the `clock` is running."""
        raise NotImplementedError

    def output_name(self, output: int, shape: tuple[int, ...]) -> str:
        count = int(np.prod(shape))
        if isinstance(self.function, Python) and count > 1:
            return indexed("f", np.array(np.unravel_index(output, shape)))
        return self.function.labels(count)[output]

    def variables_of(self, column: int) -> tuple[int, ...]:
        """The indexes into `variables` of a partial derivative, counted as in `Layout`."""
        if self.options.order == 2:
            return divmod(column, len(self.variables))
        return (column,) * self.options.order

    def entry_name(self, output: str, column: int) -> str:
        if not (indexes := self.variables_of(column)):
            return output
        distinct = list(dict.fromkeys(indexes))
        names = tuple(self.name(self.variables[index]) for index in distinct)
        chosen = tuple(map(distinct.index, indexes))
        return Layout((output,), names, len(indexes), (chosen,)).names[0]

    def kind(self, outputs: int) -> str:
        """Derivative, gradient, Jacobian or Hessian. Refuses a high order in several variables."""
        order = self.options.order
        # Two of a million variables tell the kind. Only a refusal needs them all.
        places = self.variables if order > 2 else self.variables[:2]
        return Layout(("f", "g")[:outputs], tuple(map(self.name, places)), order).kind
