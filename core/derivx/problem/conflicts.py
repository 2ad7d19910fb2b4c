"""Options that do not go together, and options that have no effect."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from derivx.errors import InputError
from derivx.problem.modes import Mode, Output
from derivx.problem.options import Options, modes_using


class Conflict(NamedTuple):
    """Any of `options` is refused in a request that is in all of `within` and none of `unless`."""

    options: str
    """Their names, split by spaces. Without any, the modes alone conflict."""
    within: tuple[Mode, ...]
    cause: str
    mend: str
    """In both, {} stands for the option."""
    unless: tuple[Mode, ...] = ()


_NO_POINT = (
    "--method, --stencil, --step, --precision and --side need a point",
    "Give one, as in --at 1.",
)
_TAYLOR_ALONE = "a Taylor polynomial belongs to one point", "Give it with --at."
_ONE_WORKING = (
    "--explain shows the working of one derivative",
    "Leave out --points, --range, --taylor and --code.",
)
_CODE_ALONE = "--code prints code alone", "Leave out the pictures, and any --format but json."
_NO_SLOPE = (
    "{} is for a derivative, and the answer here is a value: at order 0, or along a curve",
    "Leave it out, or give a plain formula with --order 1.",
)
_NO_TAYLOR = (
    "a Taylor polynomial needs a formula or traced code, and a point",
    "Give both, as in: derivx 'exp(x)' --at 0 --taylor 3",
)

# The first that holds is reported. Some bind only the command: a Python caller gets every part of
# the answer at once, and is warned of an option that has no effect.
CONFLICTS = (
    Conflict(
        "points range critical taylor code explain side partial of",
        (Mode.SAMPLES,),
        "{} does not go with --samples",
        "Leave out one of them.",
    ),
    Conflict(
        "method stencil step precision noise digits",
        (Mode.SAMPLES,),
        "{} does not go with --samples, which picks its own smoothing, and proves no digit",
        "Leave it out. If the errors of the data are known, give them with --uncertainty.",
    ),
    Conflict(
        "points taylor code explain side partial of uncertainty",
        (Mode.CRITICAL,),
        "{} does not go with --critical",
        "Leave out one of them.",
    ),
    Conflict(
        "",
        (Mode.CRITICAL, Mode.BUDGET),
        "critical points carry no uncertainty",
        "Give --at its values alone.",
    ),
    Conflict(
        "",
        (Mode.CRITICAL, Mode.USERS_CODE),
        "--critical needs a formula, or a Python function that is traced",
        "Values alone cannot prove that no point is missing, so give the formula.",
    ),
    Conflict(
        "points",
        (Mode.COMMAND, Mode.RANGE),
        "--points and --range both give the points",
        "Keep one of them.",
    ),
    Conflict("taylor", (Mode.RANGE,), *_TAYLOR_ALONE),
    Conflict("taylor", (Mode.TABLE,), *_TAYLOR_ALONE),
    Conflict("points range taylor code", (Mode.COMMAND, Mode.WORKING), *_ONE_WORKING),
    Conflict("plot plot_file", (Mode.CODE,), *_CODE_ALONE),
    Conflict("format", (Mode.CODE_ALONE,), *_CODE_ALONE),
    Conflict(
        "name",
        (Mode.COMMAND,),
        "--name names the function that --code writes",
        "Give --code too.",
        unless=(Mode.CODE,),
    ),
    Conflict(
        "column header sheet delimiter decimal",
        (Mode.COMMAND,),
        "--column, --header, --sheet, --delimiter and --decimal describe a table",
        "Give it with --points or --samples.",
        unless=(Mode.TABLE,),
    ),
    Conflict(
        "plot plot_file",
        (),
        "a picture needs a point or a range",
        "Give --at or --range.",
        unless=(Mode.POINT, Mode.RANGE, Mode.CRITICAL, Mode.SAMPLES),
    ),
    Conflict(
        "method stencil step precision side digits",
        (Mode.CODE_ALONE,),
        "{} has no meaning for code, which applies the chain rule in doubles",
        "Leave out {} or --code.",
    ),
    Conflict(
        "taylor",
        (Mode.CODE,),
        "--code and --taylor do not go together",
        "For the polynomial's code, pipe it: derivx ... --taylor 3 -q | derivx - --code c",
    ),
    Conflict("taylor", (Mode.SYMBOLIC,), *_NO_TAYLOR),
    Conflict("taylor", (Mode.USERS_CODE,), *_NO_TAYLOR),
    Conflict(
        "digits",
        (Mode.USERS_CODE,),
        "proven digits need a formula or traced code",
        "Leave out --digits.",
    ),
    Conflict("method stencil side", (Mode.VALUE, Mode.FLOATS_ASKED), *_NO_SLOPE),
    Conflict("side code plot plot_file", (Mode.VALUE,), *_NO_SLOPE),
    Conflict("", (Mode.VALUE, Mode.USERS_CODE), "order 0 needs a formula", "Call the code itself."),
    Conflict(
        "code plot plot_file",
        (Mode.STAND_INS,),
        "{} needs a formula for each function",
        "Define them, as in f(u) = ...",
    ),
    Conflict(
        "digits side plot plot_file",
        (Mode.CENTRE,),
        "{} needs a Taylor polynomial of one formula, with a number for each name",
        "Leave it out, or give those with --at.",
    ),
    Conflict("stencil steps precision side", (Mode.COMMAND, Mode.SYMBOLIC), *_NO_POINT),
    Conflict("", (Mode.COMMAND, Mode.SYMBOLIC, Mode.FLOATS_ASKED), *_NO_POINT),
    Conflict(
        "order partial side taylor code",
        (Mode.BUDGET,),
        "an uncertainty budget takes the plain gradient",
        "Leave out --order, --partial, --side, --taylor and --code, or the uncertainties.",
    ),
    Conflict(
        "method stencil",
        (Mode.BUDGET, Mode.FORMULA_ROWS),
        "a table's uncertainties come from the default method",
        "Leave out --method and --stencil.",
    ),
    Conflict(
        "digits",
        (Mode.BUDGET, Mode.FORMULA_ROWS),
        "a table's uncertainties come from the default method",
        "Leave out --digits, or give --format table.",
        unless=(Mode.PAGE,),
    ),
    Conflict(
        "args",
        (),
        "args are for a Python function",
        "Give parameters with --at instead.",
        unless=(Mode.PYTHON,),
    ),
    Conflict(
        "with_derivative",
        (),
        "--with-derivative needs a Python function, and no other claim",
        "Give one function that returns its value and its derivative.",
        unless=(Mode.LONE_PYTHON,),
    ),
)


def modes_of(options: Options, is_formula: bool) -> set[Mode]:
    """The modes that show before anything is read. Code that is traced counts as a formula."""
    has_a_table = options.points is not None or options.samples is not None
    has_rows = has_a_table or options.range is not None
    has_no_point = has_rows or options.critical
    has_code = options.code is not None
    is_json = options.format == "json" and not has_rows
    holds = {
        Mode.COMMAND: options.is_command,
        Mode.USERS_CODE: not is_formula,
        Mode.SYMBOLIC: is_formula and not has_no_point and options.at.is_empty,
        Mode.POINT: not has_no_point and not options.at.is_empty,
        Mode.RANGE: options.range is not None and not options.critical,
        Mode.CRITICAL: options.critical,
        Mode.TABLE: has_a_table,
        Mode.SAMPLES: options.samples is not None,
        Mode.FORMULA_ROWS: is_formula and has_rows and not has_code and not options.critical,
        Mode.DERIVATIVE: options.taylor is None or options.output is Output.FIELDS,
        Mode.VALUE: not options.order,
        Mode.WORKING: options.explain,
        Mode.PAGE: options.output is Output.PAGE,
        Mode.CODE: has_code,
        Mode.CODE_ALONE: has_code and options.is_command and not is_json,
    }
    return {mode for mode, is_on in holds.items() if is_on}


def refuse_conflicts(options: Options, modes: set[Mode]) -> None:
    for conflict in CONFLICTS:
        if not modes.issuperset(conflict.within) or not modes.isdisjoint(conflict.unless):
            continue
        if not conflict.options:
            raise InputError(conflict.cause, conflict.mend)
        for name in filter(options.is_given, conflict.options.split()):
            raise InputError(conflict.cause.format(_flag(name)), conflict.mend.format(_flag(name)))


def idle_options(options: Options, modes: Set[Mode]) -> Iterator[str]:
    """A warning for each option that was given, and that none of the modes uses."""
    for name, users in modes_using().items():
        if options.is_given(name) and modes.isdisjoint(users):
            yield idle_option(name)


def idle_option(name: str) -> str:
    purposes = ", or for ".join(mode.value for mode in modes_using()[name])
    return f"{_flag(name)} has no effect here. It is for {purposes}."


def _flag(name: str) -> str:
    return "--no-trace" if name == "trace" else "--" + name.replace("_", "-")
