"""The table of methods. Nothing else knows one by its name."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from derivx.errors import InputError, clipped, did_you_mean
from derivx.functions.source import Ability
from derivx.numeric.grids import BACKWARD, CENTRAL, FORWARD, Grid, on_offsets

if TYPE_CHECKING:  # --help reads this table, and must not wait for the parser
    from derivx.problem.options import Options


class Method(NamedTuple):
    name: str
    rank: int
    """Where errors cannot be measured, the lowest rank is trusted most."""
    module: str
    """The module of this package whose `run` computes it."""
    needs: Ability = Ability.VALUES
    grid: Grid | None = None
    has_step: bool = False
    """Whether it is swept over the step h."""
    has_estimate: bool = False
    """Whether it estimates its own error. Such a method works on one point at a time."""
    is_default: bool = True
    is_in_all: bool = True
    offsets: tuple[Fraction, ...] | None = None
    """The points of a grid that depends on the order. If there are none, --stencil gives them."""
    mark: str = ""
    """Its letter in a terminal plot."""
    aliases: tuple[str, ...] = ()

    @property
    def keeps_to_a_side(self) -> bool:
        """Whether it obeys --side."""
        return self.has_estimate or bool(self.grid and self.grid.side)


EXACT = Method("exact", 0, "", Ability.GRAPH, aliases=("symbolic",))
_STENCIL = Method(
    "stencil",
    4,
    "differences",
    has_step=True,
    is_default=False,
    is_in_all=False,
    offsets=(),
    mark="s",
)
_FIVE = tuple(map(Fraction, range(-2, 3)))
METHODS = (
    Method("forward", 7, "differences", grid=FORWARD, has_step=True, mark="f"),
    Method("backward", 8, "differences", grid=BACKWARD, has_step=True, mark="b", is_default=False),
    Method("central", 6, "differences", grid=CENTRAL, has_step=True, mark="c"),
    _STENCIL._replace(name="five-point", rank=5, offsets=_FIVE, mark="5", aliases=("five_point",)),
    _STENCIL,
    Method("richardson", 3, "richardson", has_estimate=True, is_default=False, mark="r"),
    Method(
        "complex-step",
        2,
        "complex_step",
        Ability.COMPLEX,
        has_step=True,
        mark="i",
        aliases=("complex", "complex_step"),
    ),
    Method("dual", 1, "dual", Ability.GRAPH, mark="d"),
    EXACT,
)
ESTIMATOR = next(method for method in METHODS if method.has_estimate)
NAMES = tuple(method.name for method in METHODS)


def asked(options: "Options", abilities: Collection[Ability]) -> tuple[Method, ...]:
    """The methods that were asked for, in the order of the table."""
    if not (options.method or options.stencil):
        return ()
    folded = {word.lower() for word in options.method}
    if options.stencil:
        folded.add(_STENCIL.name)
    known = {name: method for method in METHODS for name in (method.name, *method.aliases)}
    usable = [method for method in METHODS if method.needs in abilities]
    for name in sorted(folded - {"all"}):
        if name not in known:
            mend = f"{did_you_mean(name, NAMES)}The methods are: {', '.join(NAMES)}, all."
            raise InputError(f"there is no method {clipped(name)!r}", mend)
        if known[name] not in usable and "all" not in folded:
            cause = f"the method {known[name].name} needs {known[name].needs.value}"
            raise InputError(cause, f"Use {', '.join(method.name for method in usable)}.")
    named = {known.get(name) for name in folded}
    chosen = (m for m in usable if m in named or (m.is_in_all and "all" in folded))
    return tuple(_with_its_grid(method, options) for method in chosen)


def _with_its_grid(method: Method, options: "Options") -> Method:
    if method.offsets is None:
        return method
    if not (offsets := method.offsets or options.stencil):
        raise InputError("the method stencil needs its points", "Give them, as in --stencil 0,1,2.")
    # Each variable of a mixed partial gets a difference of its own.
    orders = [names.count(name) for names in options.partial for name in names] or [options.order]
    return method._replace(grid=on_offsets(offsets, max(1, *orders)))


def defaults(abilities: Collection[Ability], is_code: bool) -> tuple[Method, ...]:
    """Users' code also gets the method that estimates its error."""
    for_code = ESTIMATOR if is_code else None
    return tuple(m for m in METHODS if m.needs in abilities and (m.is_default or m is for_code))


def most_trusted(methods: Iterable[Method]) -> Method:
    return min(methods, key=lambda method: method.rank)
