"""The command's options, each declared once. A command is built from those that it takes.

A flag that is named like an option of the library is passed on to it.
"""

import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

from derivx.notation.read.languages import NAMES as NOTATIONS
from derivx.numeric.methods import NAMES as METHODS
from derivx_cli import formats

MAIN, CHECK, FUNCTIONS = "differentiate", "check", "functions"
_REST = "Other options"
_BOTH = (MAIN, CHECK)
_LANGUAGES = ("python", "c", "fortran", "javascript", "matlab", "spreadsheet")
Texts = list[str]


class Flag(NamedTuple):
    spellings: str
    value: str
    """What its value is called; "" for a switch."""
    text: str
    commands: tuple[str, ...] = (MAIN,)
    kind: Any = str
    words: Sequence[str] = ()
    """What the shell offers as its value."""

    @property
    def name(self) -> str:
        return self.spellings.split()[-1].lstrip("-").removeprefix("no-").replace("-", "_")

    @property
    def turns_off(self) -> bool:
        return self.spellings.startswith("--no-")


def _format(command: str, job: str) -> Flag:
    names = formats.names_for(job)
    return Flag("-f --format", "F", f"{', '.join(names)}.", (command,), words=names)


# fmt: off
GROUPS = {
    "Common options": (
        Flag("--at", "POINT", "The point: pi/4, x=1,y=2, [1,2] or @FILE.npy.", _BOTH, Texts),
        Flag("--wrt", "NAMES", "The variables; others are parameters.", _BOTH, Texts),
        Flag("-n --order", "N", "Which derivative; 2: Hessian, 0: the value.", _BOTH, int),
        Flag("--explain", "", "Show the working.", kind=bool),
        Flag("-d --digits", "N", "Proven digits to print (17).", kind=int),
        Flag("-q --quiet", "", "Print the answer alone.", _BOTH, bool),
        _format(MAIN, formats.DERIVATIVE),
        _format(CHECK, formats.CHECKS),
        _format(FUNCTIONS, formats.FUNCTIONS),
    ),
    "Other derivatives": (
        Flag("--partial", "X,Y,Y", "One mixed partial derivative; repeatable.", kind=Texts),
        Flag("--taylor", "N", "The Taylor polynomial of degree N.", kind=int),
        Flag("--critical", "", "Every critical point in --range; -n 2: inflections.", kind=bool),
        Flag("--of", "NAMES", "The unknowns that equations define.", _BOTH, Texts),
        Flag("--side", "left|right", "A one-sided derivative.", words=["left", "right"]),
    ),
    "Uncertainty, also written as --at x=5+/-0.1": (
        Flag("--uncertainty", "X=U", "A number, a percentage or a column; repeatable.", kind=Texts),
        Flag("--correlation", "A,B=R", "Of two inputs; repeatable.", kind=Texts),
    ),
    "Pictures and code": (
        Flag("--plot", "", "Draw in the terminal.", kind=bool),
        Flag("--plot-file", "FILE", "Draw in an SVG, PNG or PDF file."),
        Flag("--code", "LANGUAGE", f"{', '.join(_LANGUAGES)}.", words=_LANGUAGES),
        Flag("--name", "NAME", "The name of the function in that code (f)."),
    ),
    "Your own code": (
        Flag("--python", "FILE.py:NAME", "A Python function, in FORMULA's place.", _BOTH),
        Flag("--no-trace", "", "Call Python code with plain numbers only.", _BOTH, bool),
        Flag("--command", "PROGRAM", "A program, in FORMULA's place.", _BOTH),
        Flag("--claim-python", "FILE.py:NAME", "A Python function, in CLAIM's place.", (CHECK,)),
        Flag("--claim-command", "PROGRAM", "A program, in CLAIM's place.", (CHECK,)),
        Flag("--with-derivative", "", "The Python function returns its claim too.", (CHECK,), bool),
        Flag("--args", "VALUES", "More arguments for Python functions: 3,0.5.", (CHECK,)),
    ),
    "How to check": (
        Flag("--fast", "", "Only a few random directions, at the point.", (CHECK,), bool),
        Flag("--rtol", "R", "A relative tolerance, not the measured one.", (CHECK,), float),
        Flag("--atol", "A", "An absolute tolerance, likewise.", (CHECK,), float),
        Flag("--min-digits", "N", "Fewer confirmed digits are inconclusive (2).", (CHECK,), int),
        Flag("--radius", "R", "How far from the point to probe.", (CHECK,)),
        Flag("--bounds", "X=A:B", "Where code may be called; repeatable.", (CHECK,), Texts),
        Flag("--seed", "N", "Picks the points to probe (0).", (CHECK,), int),
        Flag("--suite", "FILE.toml", "Run the checks in a file.", (CHECK,)),
        Flag("--junit", "FILE.xml", "Write a JUnit report too.", (CHECK,)),
    ),
    "Numerical methods": (
        Flag("-m --method", "M", f"{', '.join(METHODS)}, all.", kind=Texts,
             words=(*METHODS, "all")),
        Flag("--step", "H", "A step, a list, a range as 1e-1:1e-16, or auto.", kind=Texts,
             words=["auto"]),
        Flag("--step-ratio", "R", "Between steps (10); 2 for a halving tableau."),
        Flag("--stencil", "OFFSETS", "A difference on these points, such as 0,1,2."),
        Flag("--precision", "P", "single, or double.", words=["single", "double"]),
        Flag("--typical-x", "T", "The typical size of x (1).", _BOTH),
        Flag("--noise", "ETA|auto", "The relative noise of f (2^-52).", _BOTH, words=["auto"]),
    ),
    "Tables and measured data": (
        Flag("--range", "A:B[:N]", "N points from A to B.", _BOTH),
        Flag("--points", "FILE", "A table of points; - for stdin.", _BOTH),
        Flag("--samples", "FILE", "Measured data: a column's derivative along another."),
        Flag("--column", "NAME=TITLE", "The column that gives NAME: a title or a number.", _BOTH,
             Texts),
        Flag("--header", "LINE", "The line of the table's header; 0 for none.", _BOTH, int),
        Flag("--sheet", "NAME", "A workbook's sheet: its title, or its number.", _BOTH),
        Flag("--delimiter", "D", "What splits the table's cells.", _BOTH,
             words=["comma", "tab", "semicolon", "space"]),
        Flag("--decimal", "point|comma", "The table's decimal mark.", _BOTH,
             words=["point", "comma"]),
        Flag("--jobs", "N", "The most cores to use for a table (6).", kind=int),
    ),
    _REST: (
        Flag("--notation", "N", f"{', '.join(NOTATIONS)}.", _BOTH, words=NOTATIONS),
        Flag("--strict", "", "Fail at any warning about the input.", _BOTH, bool),
        Flag("--timeout", "SECONDS", "The bound on all work, or on each call (30).", _BOTH, float),
        Flag("--version", "", "Print the version.", kind=bool),
    ),
}
# fmt: on
FLAGS = tuple(flag for flags in GROUPS.values() for flag in flags)


class Grouped(TyperCommand):
    """Help that starts with a screen of common uses, and lists the options as GROUPS has them."""

    examples = ""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        headings = {flag.name: heading for heading, flags in GROUPS.items() for flag in flags}
        common, *others = GROUPS
        order = (common, "Arguments", *others)
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in order}
        if self.examples:
            with formatter.section("Examples"):
                formatter.write("".join(f"  {line}\n" for line in self.examples.splitlines()))
        for parameter in self.get_params(ctx):
            is_argument = parameter.param_type_name == "argument"
            heading = "Arguments" if is_argument else headings.get(str(parameter.name), _REST)
            sections[heading] += filter(None, [parameter.get_help_record(ctx)])
        width = max(len(name) for records in sections.values() for name, _ in records)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl([(name.ljust(width), text) for name, text in records])


def offering(words: Sequence[str]) -> Callable[[str], list[str]]:
    def complete(incomplete: str) -> list[str]:
        return [word for word in words if word.startswith(incomplete)]

    return complete


def needed(command: str, words: Sequence[str]) -> list[Flag]:
    """The command's flags; or, as each takes time to build, just those that the words use.

    Help, completion and the message for an unknown option need them all.
    """
    flags = [flag for flag in FLAGS if command in flag.commands]
    typed = {word.partition("=")[0] for word in words if word.startswith("-")}
    used = [flag for flag in flags if typed.intersection(flag.spellings.split())]
    return used if words and len(used) == len(typed) else flags


def for_typer(
    flags: Sequence[Flag], run: Callable[[dict[str, Any]], int], arguments: dict[str, Any]
) -> Callable[..., int]:
    """A function with the signature that typer reads. `run` gets only what was given."""

    def function(**values: Any) -> int:
        given = {n: v for n, v in values.items() if v is not None and v is not False}
        return run(given | {f.name: False for f in flags if f.turns_off and f.name in given})

    function.__doc__ = run.__doc__
    function.__annotations__ = annotations = dict(arguments)
    for flag in flags:
        option = typer.Option(
            *flag.spellings.split(),
            metavar=flag.value or None,
            help=flag.text,
            show_default=False,
            autocompletion=offering(flag.words) if flag.words else None,
        )
        annotations[flag.name] = Annotated[flag.kind | None, option]
    kind = inspect.Parameter.KEYWORD_ONLY
    function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [inspect.Parameter(n, kind, default=None, annotation=a) for n, a in annotations.items()]
    )
    return function


def unprotected(formula: str) -> str:
    """Without the space that kept a leading minus from being read as an option."""
    return formula[1:] if formula.startswith(" -") else formula
