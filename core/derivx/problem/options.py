"""The options, each declared once, with the modes that use it.

The command, the Python functions and suites all take theirs from here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from derivx import limits
from derivx.exact.verdict import SIDES
from derivx.isolation.deadline import time_limit
from derivx.lazy import lazy
from derivx.problem import option_values as values
from derivx.problem.modes import Mode, Output
from derivx.problem.point import Point, positive, read_centre, read_point, words
from derivx.problem.spacing import AUTO, read_ratio, read_stencil, read_step, steps_between
from derivx.problem.uncertainties import Correlations, Given, read_correlations, read_uncertainties

DERIVATIVE, CHECK = "derivative", "check"
_NUMBER = (int, float)


def _option(
    default: Any,
    read: Callable[[Any], Any],
    jobs: tuple[str, ...] = (DERIVATIVE, CHECK),
    types: tuple[type, ...] = (str,),
    used_by: tuple[Mode, ...] = (),
) -> Any:
    """`jobs` are the Python functions that take it. `types` are what a suite may write for it.

    It is reported if the request is in none of the modes `used_by`. Without those, it has an
    effect wherever it is not refused.
    """
    metadata = {"read": read, "jobs": jobs, "types": types, "used_by": used_by}
    return field(default=default, metadata=metadata)


def _of_derivative(default: Any, read: Callable[[Any], Any], *used_by: Mode) -> Any:
    return _option(default, read, (DERIVATIVE,), used_by=used_by)


def _of_check(
    default: Any, read: Callable[[Any], Any], types: tuple[type, ...], *used_by: Mode
) -> Any:
    return _option(default, read, (CHECK,), types, used_by)


def _of_command(default: Any, read: Callable[[Any], Any], *used_by: Mode) -> Any:
    return _option(default, read, (), used_by=used_by)


def _as_given(value: Any) -> Any:
    return value


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Options:
    """Made by `read`, from what users write."""

    at: Point = _option(Point({}, []), read_point, types=(str, *_NUMBER, list, dict))
    wrt: tuple[str, ...] = _option((), values.read_names, types=(str, list))
    order: int = _option(1, values.from_zero("order"), types=(int,), used_by=(Mode.DERIVATIVE,))
    partial: tuple[tuple[str, ...], ...] = _of_derivative((), values.read_partials, Mode.DERIVATIVE)
    taylor: int | None = _of_derivative(None, values.from_zero("degree"))
    critical: bool = _of_derivative(False, values.read_switch)
    of: tuple[str, ...] = _option((), values.read_names, types=(str, list))
    notation: str = _option("auto", values.read_notation, used_by=(Mode.TEXT,))
    strict: bool = _option(False, values.read_switch, types=(bool,))
    trace: bool = _option(True, values.read_switch, types=(bool,), used_by=(Mode.PYTHON,))
    digits: int | None = _of_derivative(None, values.up_to(limits.DIGITS, "digits"), Mode.DIGITS)
    method: tuple[str, ...] = _of_derivative((), words, Mode.METHODS)
    stencil: tuple[Fraction, ...] = _of_derivative((), read_stencil, Mode.FLOATS)
    step: tuple[tuple[float, float], ...] | str = _of_derivative((), read_step, Mode.STEPS)
    """The two ends of each range of steps, or AUTO."""
    step_ratio: float = _of_derivative(10.0, read_ratio, Mode.SWEEP, Mode.TABLEAU)
    precision: str = _of_derivative(
        "double", values.one_of("precision", "single", "double"), Mode.FLOATS
    )
    explain: bool = _of_derivative(False, values.read_switch)
    side: str | None = _of_derivative(None, values.one_of("side", *SIDES), Mode.NUMBERS)
    uncertainty: Given = _of_derivative((), read_uncertainties)
    correlation: Correlations = _of_derivative((), read_correlations)
    code: str | None = _of_derivative(None, str, Mode.SHOWN_CODE)
    name: str | None = _of_derivative(None, str, Mode.CODE)

    range: str | None = _option(None, values.read_span)
    points: str | None = _of_check(None, str, (str,))
    samples: str | None = _of_command(None, str)
    delimiter: str | None = _of_check(None, str, (str,), Mode.TABLE)
    decimal: str | None = _of_check(None, str, (str,), Mode.TABLE)
    column: tuple[tuple[str, str], ...] = _of_check(
        (), values.read_columns, (str, list, dict), Mode.TABLE
    )
    header: int | None = _of_check(None, values.read_header, (int,), Mode.TABLE)
    sheet: str | None = _of_check(None, str, (str, int), Mode.TABLE)

    rtol: float | None = _of_check(None, values.read_tolerance("rtol"), _NUMBER)
    atol: float | None = _of_check(None, values.read_tolerance("atol"), _NUMBER)
    min_digits: int | None = _of_check(None, values.up_to(12, "min-digits"), (int,))
    fast: bool = _of_check(False, values.read_switch, (bool,))
    radius: float | None = _of_check(None, values.read_radius, (str, *_NUMBER))
    bounds: Any = _of_check(None, _as_given, (str, list, dict))
    """Read once the names are known."""
    args: tuple[Any, ...] = _of_check((), values.read_arguments, (list,))
    with_derivative: bool = _of_check(False, values.read_switch, (bool,))
    typical_x: float = _option(
        1.0,
        lambda x: positive(x, "the typical x"),
        types=(str, *_NUMBER),
        used_by=(Mode.OWN_STEPS, Mode.CHECK, Mode.PYTHON),
    )
    noise: float | str | None = _option(
        None, values.read_noise, types=(str, *_NUMBER), used_by=(Mode.OWN_STEPS, Mode.CHECK_OF_CODE)
    )
    seed: int = _of_check(0, int, (int,))
    timeout: float = _option(limits.TIMEOUT, values.read_timeout, types=_NUMBER)

    jobs: int | None = _of_command(None, values.up_to(256, "jobs"), Mode.FORMULA_ROWS)
    format: str | None = _of_command(None, str, Mode.FORMATTED)
    plot: bool = _of_command(False, bool)
    plot_file: str | None = _of_command(None, str)

    # Users give none of these. They describe the caller.
    is_command: bool = _of_command(False, bool)
    """Whether the main command asks."""
    has_order: bool = _of_command(False, bool)
    """Whether the order was given, even as the usual 1."""
    output: Output = _of_command(Output.FIELDS, Output)
    folder: Path = _of_command(Path(), Path)
    """What paths are relative to."""

    @staticmethod
    def read(given: Mapping[str, Any]) -> "Options":
        """Options as users write them, checked before any work starts. None is the default."""
        # None is no timeout, and is refused: there is no running without one.
        timeout = values.read_timeout(given.get("timeout", limits.TIMEOUT))
        named = {name: value for name, value in given.items() if value is not None}
        readers = {name: _readers()[name] for name in named}
        if "taylor" in named:
            readers["at"] = read_centre
        with time_limit(timeout):  # a value is a formula, and may be a long one
            read = {name: readers[name](value) for name, value in named.items()}
            return Options(**read | {"has_order": "order" in read})

    def __init__(self, **read: Any) -> None:
        """Written out, since generating it for so many fields would delay every answer."""
        vars(self).update(read)
        if "step" in read or "step_ratio" in read:
            _ = self.sweep  # refuses too many steps

    def is_given(self, name: str) -> bool:
        """Whether an option, or a property such as `steps`, differs from its default."""
        return bool(getattr(self, name) != getattr(_defaults(), name))

    @property
    def step_ranges(self) -> tuple[tuple[float, float], ...]:
        return () if isinstance(self.step, str) else self.step

    @lazy
    def steps(self) -> tuple[float, ...]:
        """Those that were given as numbers."""
        return steps_between(self.step_ranges, self.step_ratio)

    @property
    def has_pictures(self) -> bool:
        return self.plot or self.plot_file is not None

    @property
    def sweep(self) -> tuple[float, ...]:
        return self.steps or steps_between(
            [(0.1, 1e-8 if self.is_single else 1e-16)], self.step_ratio
        )

    @property
    def is_single(self) -> bool:
        return self.precision == "single"

    @property
    def epsilon(self) -> float:
        """The spacing of floating-point numbers at 1."""
        return 2.0 ** (-23 if self.is_single else -52)

    @property
    def given_noise(self) -> float | None:
        return None if isinstance(self.noise, str) else self.noise

    @property
    def measures_noise(self) -> bool:
        return self.noise == AUTO or (self.step == AUTO and self.noise is None)


@cache
def _readers() -> dict[str, Callable[[Any], Any]]:
    return {option.name: option.metadata["read"] for option in fields(Options)}


@cache
def _defaults() -> Options:
    return Options()


@cache
def modes_using() -> dict[str, tuple[Mode, ...]]:
    """For each option that some modes ignore, those that use it."""
    return {o.name: o.metadata["used_by"] for o in fields(Options) if o.metadata["used_by"]}


def keywords(job: str) -> dict[str, tuple[type, ...]]:
    """The options of a job, each with the types that a suite may write for it."""
    return {o.name: o.metadata["types"] for o in fields(Options) if job in o.metadata["jobs"]}
