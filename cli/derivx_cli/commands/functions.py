"""derivx functions."""

from typing import Any

from derivx_cli import formats, streams

EXAMPLES = ""
EPILOG = None
ARGUMENTS: dict[str, Any] = {}


def command(given: dict[str, Any]) -> int:
    """List the functions that a formula may use."""
    streams.write(formats.format_named(given.get("format"), formats.FUNCTIONS).writer.functions())
    return streams.Exit.DONE
