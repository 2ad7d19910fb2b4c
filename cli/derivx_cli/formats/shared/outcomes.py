"""The results of checks: as text, as JSON and as a JUnit report."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from derivx.check.suite import CheckResult
from derivx.errors import InputError
from derivx.isolation.shells import command_line
from derivx_cli.streams import printable

_VERDICTS = ("passed", "wrong", "inconclusive", "error")
_POINTS = ("at", "wrt", "range", "points", "delimiter", "decimal", "column", "header")


def _option(key: str, value: Any) -> list[str]:
    """A key of a suite, as the command takes it."""
    if key == "trace":
        return [] if value else ["--no-trace"]
    if isinstance(value, bool):
        return [f"--{key}"] if value else []
    if key == "args":
        return ["--args", repr(value)[1:-1]]
    if key == "bounds":
        value = _bounds(value)
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()]
        value = ",".join(value).replace("'", "") if key == "at" else value
    elif key == "at":
        value = str(value).replace("'", "")
    items = value if isinstance(value, list) else [value]
    return [word for item in items for word in (f"--{key}", str(item))]


def _bounds(value: Any) -> list[str]:
    def ends(pair: Any) -> str:
        return pair if isinstance(pair, str) else ":".join(map(str, pair))

    if isinstance(value, dict):
        return [f"{name}={ends(pair)}" for name, pair in value.items()]
    if isinstance(value, str) or all(isinstance(item, int | float) for item in value):
        return [ends(value)]
    return [p if isinstance(p, str) else f"x[{index}]={ends(p)}" for index, p in enumerate(value)]


def reproduction(result: CheckResult) -> str | None:
    """A command that checks the worst point again."""
    keys, worst = result.entry.keys, result.outcome.worst
    if worst is None:
        return None
    words = [
        "derivx",
        "check",
        *(result.texts.get(key, keys[key]) for key in ("formula", "claim") if key in keys),
    ]
    # A point that is cut short or is a matrix cannot be typed, so the whole check is repeated.
    is_typed = not re.search(r"\.\.\.|\[\[|\d,\d+\]=", worst.at)
    for key, value in keys.items():
        if key not in ("name", "formula", "claim") and not (is_typed and key in _POINTS):
            words += _option(key, value)
    if is_typed:
        words += ["--at", worst.at, *(["--wrt", ",".join(worst.wrt)] if worst.wrt else [])]
    return command_line(words, result.entry.folder)


def _details(result: CheckResult) -> list[str]:
    lines = [
        textwrap.fill(
            line, 78, subsequent_indent=" " * 10, break_long_words=False, break_on_hyphens=False
        )
        for line in result.outcome.details()
    ]
    command = reproduction(result)
    return [*lines, *(["to reproduce:", command] if command else [])]


def verdicts_alone(results: Iterable[CheckResult], is_suite: bool) -> Iterator[str]:
    for result in results:
        name = f"{result.entry.name}: " if is_suite else ""
        yield printable(f"{name}{result.outcome.verdict}\n")


def text(result: CheckResult, named: bool) -> str:
    outcome = result.outcome
    name = f"{result.entry.name}: " if named else ""
    head = textwrap.fill(
        f"{name}{outcome.verdict}: {outcome.message}",
        80,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    body = [] if named and outcome.verdict == "passed" else _details(result)
    return printable("\n".join([head, *(textwrap.indent(line, "  ") for line in body)]) + "\n")


def counts(results: Sequence[CheckResult]) -> dict[str, int]:
    found = Counter(result.outcome.verdict for result in results)
    return {verdict: found[verdict] for verdict in _VERDICTS}


def summary(results: Sequence[CheckResult]) -> str:
    return "\n" + ", ".join(f"{n} {verdict}" for verdict, n in counts(results).items() if n) + "\n"


def fields(result: CheckResult) -> dict[str, Any]:
    outcome = result.outcome
    return {
        **outcome._asdict(),
        "message": printable(outcome.message),
        "worst": outcome.worst and outcome.worst._asdict(),
        "reproduce": reproduction(result),
    }


def write_junit(path: str | None, name: str, results: Sequence[CheckResult]) -> None:
    if path is None:
        return
    from xml.etree import ElementTree as xml

    tally = counts(results)
    totals = {
        "tests": str(len(results)),
        "failures": str(tally["wrong"]),
        # Not "skipped", which CI systems show as a pass.
        "errors": str(tally["error"] + tally["inconclusive"]),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
    root = xml.Element("testsuites", totals)
    suite = xml.SubElement(root, "testsuite", totals, name=printable(name))
    for result in results:
        verdict, message = result.outcome.verdict, printable(result.outcome.message)
        case = xml.SubElement(suite, "testcase", name=printable(result.entry.name))
        case.attrib |= {"classname": "derivx.check", "time": f"{result.seconds:.3f}"}
        if verdict == "passed":
            xml.SubElement(case, "system-out").text = message
        else:
            tag = "failure" if verdict == "wrong" else "error"
            problem = xml.SubElement(case, tag, type=verdict, message=message)
            problem.text = printable("\n".join(_details(result)))
    xml.indent(root)
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(xml.tostring(root, "utf-8", xml_declaration=True) + b"\n")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}", "Check the path.") from None
