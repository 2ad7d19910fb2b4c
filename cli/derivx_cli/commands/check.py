"""derivx check."""

from collections.abc import Iterator
from typing import Annotated, Any

import typer

from derivx.errors import InputError, clipped
from derivx_cli import formats, streams
from derivx_cli.commands import flags
from derivx_cli.progress import Progress
from derivx_cli.streams import Exit

EXAMPLES = """\
derivx check 'x*exp(x)' '(1 + x)*exp(x)'
derivx check 'x^2 + y^2 = 25' 'dy/dx = -x/y'
derivx check --python model.py:f --claim-python model.py:grad --at '[1, 2]'
derivx check 'x*exp(x)' --claim-command './slope --fast' --range 0:2
derivx check --suite checks.toml --junit report.xml
"""
EPILOG = """\b
Exit codes: 0 passed, 1 wrong, 2 bad input, 3 inconclusive,
70 a fault in derivx.
"""
# The first of these verdicts that any check has gives the exit code.
_EXITS = {"wrong": Exit.WRONG, "error": Exit.BAD_INPUT, "inconclusive": Exit.NO_ANSWER}
# These say how to check, so they may stand beside a suite. The rest say what to check.
_HOW = (
    *("notation", "strict", "rtol", "atol", "typical-x", "noise", "seed", "timeout", "fast"),
    *("min-digits", "trace"),
)
ARGUMENTS = {
    "formulas": Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FORMULA CLAIM", help="The sides that no option gives.", show_default=False
        ),
    ]
}


def command(given: dict[str, Any]) -> int:
    """Check that CLAIM is the derivative, gradient, Jacobian or Hessian of FORMULA."""
    from derivx.check.suite import CheckEntry, CheckResult, read_suite, run_entry
    from derivx.problem.conflicts import idle_option
    from derivx.problem.doubts import refuse_if_strict
    from derivx.problem.options import Options
    from derivx_cli.formats.shared import outcomes

    form = formats.format_named(given.pop("format", None), formats.CHECKS)
    formulas, suite, junit, quiet = (
        given.pop(n, None) for n in ("formulas", "suite", "junit", "quiet")
    )
    if quiet and form is not formats.TERMINAL:
        refuse_if_strict(Options(strict="strict" in given), [idle_option("format")])
        streams.warn([idle_option("format")])
    keys = {name.replace("_", "-"): value for name, value in given.items()}
    keys |= {"at": ",".join(keys["at"])} if "at" in keys else {}
    keys |= {"args": _literals(keys["args"])} if "args" in keys else {}
    if suite is None:
        entries = [CheckEntry("check", keys | _sides(formulas or [], keys))]
    elif formulas or keys.keys() - _HOW:
        raise InputError("a suite holds its own functions and points", "Move them into the file.")
    else:
        entries = [entry._replace(keys={**entry.keys, **keys}) for entry in read_suite(suite)]
    results: list[CheckResult] = []

    def each_result() -> Iterator[CheckResult]:
        for entry in entries:
            with Progress("calls of f") as progress:
                results.append(result := run_entry(entry, progress))
            if result.error and suite is None:
                outcomes.write_junit(junit, "derivx check", results)
                raise result.error
            streams.warn(list(result.outcome.warnings))
            yield result

    writer = outcomes.verdicts_alone if quiet else form.writer.checks
    for text in writer(each_result(), suite is not None):
        streams.write(text, "utf-8" if form.is_data else None)
    outcomes.write_junit(junit, suite or "derivx check", results)
    verdicts = {result.outcome.verdict for result in results}
    return next((code for verdict, code in _EXITS.items() if verdict in verdicts), Exit.DONE)


def _literals(text: str) -> list[Any]:
    import ast

    try:
        return list(ast.literal_eval(f"[{text}]"))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        mend = "Write Python's numbers, lists and quoted text, with commas between them."
        raise InputError(f"--args {clipped(text)} cannot be read", mend) from None


def _sides(formulas: list[str], given: dict[str, Any]) -> dict[str, str]:
    prefixes = {"formula": "", "claim": "claim-"}
    free = [key for key, p in prefixes.items() if not {f"{p}python", f"{p}command"} & set(given)]
    if given.get("with-derivative") and len(formulas) < len(free):
        free = [key for key in free if key != "claim"]
    mend = "Give each once, in quotes: derivx check 'x**2' '2*x'"
    if len(formulas) > len(free):
        raise InputError("there are too many formulas", mend)
    if len(formulas) < len(free):
        if "python" in given:
            mend = (
                "Give a formula, --claim-python, or --with-derivative if f returns its claim too."
            )
        raise InputError("a check needs a function and a claim", mend)
    return dict(zip(free, map(flags.unprotected, formulas), strict=True))
