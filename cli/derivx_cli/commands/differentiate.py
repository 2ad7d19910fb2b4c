"""derivx FORMULA: the main command."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

import derivx
from derivx.errors import InputError
from derivx.problem.modes import Mode, Output
from derivx_cli import formats, streams
from derivx_cli.commands import flags

if TYPE_CHECKING:
    from derivx.functions.source import Source
    from derivx.problem.options import Options

EXAMPLES = """\
derivx 'x*sin(x)' --explain               the derivative, rule by rule
derivx 'exp(x)/cos(x)' --at pi/4          every method, over a sweep of h
derivx 'x^2*y' --at x=1,y=2 -q            a gradient, alone
derivx 'x^3 - 3x' --critical              maxima and minima
derivx 'x^2*y' --code c                   a function to paste
derivx 'V/I' --at V=5+/-0.1,I=2+/-3%      an uncertainty budget
derivx 'x*exp(-x)' --points data.csv      a derivative for each row
derivx --samples log.csv                  the rate of measured data
derivx check 'x*ln x' "f'(x) = ln x + 1"  is this answer right?
"""
EPILOG = """\b
Other commands, each with its own --help:
  derivx check FORMULA CLAIM     is CLAIM the derivative of FORMULA?
  derivx functions               the functions that a formula may use

\b
Exit codes: 0 done, 1 claim wrong, 2 bad input, 3 no derivative or undecided,
70 a fault in derivx.
"""
ARGUMENTS = {
    "formula": Annotated[
        str | None,
        typer.Argument(
            metavar="FORMULA",
            help="The text, or @FILE. Without it, piped text is read.",
            show_default=False,
            autocompletion=flags.offering((flags.CHECK, flags.FUNCTIONS)),
        ),
    ]
}
_KINDS = ("formula", "python", "command")


def command(given: dict[str, Any]) -> int:
    """Differentiate FORMULA. Each digit is proven, has its error, or is refused."""
    if "version" in given:
        streams.write(f"derivx {derivx.__version__}\n")
        return streams.Exit.DONE
    from derivx.functions.host import Host
    from derivx.functions.sources import named_source
    from derivx.problem.conflicts import modes_of, refuse_conflicts

    kind, text = _function(given)
    has_rows = (
        not given.keys().isdisjoint(("points", "range", "samples")) and "critical" not in given
    )
    form = formats.format_named(
        given.get("format"), formats.ROWS if has_rows else formats.DERIVATIVE
    )
    options = _options(given, form)
    modes = modes_of(options, is_formula=kind == "formula" or (kind == "python" and options.trace))
    refuse_conflicts(options, modes)
    if Mode.SAMPLES in modes:
        from derivx_cli.commands.samples import of_samples

        return of_samples(kind, text, options, form)
    with Host(options.timeout) as host:
        return _answer(named_source(kind, text, options.folder, host), options, modes, form)


def _function(given: dict[str, Any]) -> tuple[str, str]:
    """How the function was given, and its text."""
    from derivx.functions.sources import names_a_file

    table = given.get("points") or given.get("samples")
    may_be_piped = sys.stdin and not sys.stdin.isatty() and table != "-"
    kinds = [kind for kind in _KINDS if kind in given]
    if "samples" in given and not kinds:
        return "formula", ""
    if may_be_piped and not kinds and (text := _text_of("-")).strip():
        return "formula", text
    if len(kinds) != 1:
        cause = "two functions were given" if kinds else "no formula was given"
        mend = "Give one formula in quotes, or --python or --command: derivx 'sin(x)/x' --at 1"
        more = "For measured data, use --samples" if table else "'derivx --help' says more"
        raise InputError(cause, f"{mend}. {more}.")
    if given.get("formula") == table == "-":
        raise InputError("standard input cannot hold both formula and points", "Use @FILE for one.")
    kind, text = kinds[0], flags.unprotected(given[kinds[0]])
    return kind, _text_of(text) if kind == "formula" and names_a_file(text) else text


def _text_of(argument: str) -> str:
    from derivx.tables.read.decoding import formula_text  # a formula that is typed needs no decoder

    return formula_text(argument)


def _options(given: dict[str, Any], form: formats.Format) -> "Options":
    from derivx.problem.options import Options

    values = {name: value for name, value in given.items() if hasattr(Options, name)}
    if "at" in values:
        values["at"] = ",".join(values["at"])
    if "partial" in values:
        values["partial"] = [[text] for text in values["partial"]]
    if "format" in values:
        values["format"] = form.name
    output = Output.ALONE if "quiet" in given else form.output
    return Options.read({**values, "output": output, "is_command": True})


def _answer(source: "Source", options: "Options", modes: set[Mode], form: formats.Format) -> int:
    from derivx.problem.binder import Binder, time_limit_for
    from derivx_cli.pictures.request import Pictures

    pictures = Pictures.asked(options.plot, options.plot_file)
    if Mode.CODE_ALONE in modes:
        from derivx_cli.commands.code import as_code

        return as_code(source, options)
    if Mode.RANGE in modes or Mode.TABLE in modes:
        from derivx.tables.pipeline import Pipeline
        from derivx_cli.commands.stream import over_rows

        quiet = options.output is Output.ALONE
        pipeline = Pipeline(source, options, quiet)
        return over_rows(pipeline, form if options.format else None, quiet, pictures)
    from derivx.study.study import Study
    from derivx_cli.commands.point import at_a_point

    with time_limit_for(source, options):
        if Mode.CRITICAL in modes:
            from derivx.study.critical import CriticalStudy

            return at_a_point(CriticalStudy(Binder(source, options)), form, pictures)
        return at_a_point(Study(Binder(source, options).at_a_point()), form, pictures)
