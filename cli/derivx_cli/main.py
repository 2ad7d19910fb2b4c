"""The entry point: pick the command, run it, and turn what happens into an exit code."""

import gc
import os
import re
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from derivx import libraries
from derivx.errors import InputError
from derivx.isolation import jobs, system
from derivx.isolation.deadline import OutOfTime
from derivx_cli import streams
from derivx_cli.deferred import defer_imports
from derivx_cli.streams import Exit

SUBCOMMANDS = ("check", "functions")
# Beside -h and -q, all that has one dash and is no formula: -n2, -qn, -mcentral, -fjson and so on.
_SHORT_OPTION = r"-q?(?:[ndmf]|[nd][0-9]+|m[a-z,-]{3,}|f(?:json|[ct]sv|table))"
_RUN_USERS_CODE = ("--python", "--command", "--claim-python", "--claim-command", "--suite")


def command_named(name: str, words: Sequence[str] = ()) -> Any:
    import typer

    from derivx_cli.commands.flags import Grouped, for_typer, needed

    module = import_module(f"derivx_cli.commands.{name}")
    function = for_typer(needed(name, words), module.command, module.ARGUMENTS)
    completes = name not in SUBCOMMANDS or "_DERIVX_COMPLETE" in os.environ
    app = typer.Typer(rich_markup_mode=None, add_completion=completes)
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 80}
    app.command(cls=Grouped, epilog=module.EPILOG, context_settings=settings)(function)
    command: Any = typer.main.get_command(app)
    command.examples = module.EXAMPLES
    return command


def _is_short_option(word: str) -> bool:
    return re.fullmatch(_SHORT_OPTION, word) is not None


def _protected(arguments: Sequence[str], command: Any) -> list[str]:
    """A space before a formula such as -x**2 keeps it from being read as options."""
    options = (option for option in command.params if not getattr(option, "is_flag", True))
    with_a_value = {name for option in options for name in option.opts}
    words: list[str] = []
    for word in arguments:
        is_value = bool(words) and words[-1] in with_a_value
        has_one_dash = word.startswith("-") and word[1:2] not in ("", "-")
        is_formula = has_one_dash and word not in ("-h", "-q") and not _is_short_option(word)
        words.append(f" {word}" if is_formula and not is_value else word)
    return words


def _subcommand(arguments: Sequence[str]) -> str:
    """Its name, or nothing for the main command."""
    if "_DERIVX_COMPLETE" in os.environ:  # a shell asks how to complete the line that it gives
        line = os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS") or ""
        arguments = line.split()[1:]
    return arguments[0] if arguments and arguments[0] in SUBCOMMANDS else ""


def _run_command(arguments: Sequence[str]) -> int:
    name = _subcommand(arguments)
    command = command_named(name or "differentiate", arguments)
    words = _protected(arguments[1:] if name else arguments, command)
    program = f"derivx {name}" if name and arguments else "derivx"
    try:
        code = command.main(words, program, complete_var="_DERIVX_COMPLETE", standalone_mode=False)
    except (OSError, SystemExit) as error:
        # If nobody reads its help, typer exits with 1, which is a verdict.
        cause = error if isinstance(error, OSError) else error.__context__
        if isinstance(cause, OSError) and system.is_closed_pipe(cause):
            raise streams.ClosedPipe from None
        raise
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer's usage errors share no public class
            raise
        cause = error.format_message().rstrip(".")
        raise InputError(cause, f"'{program} --help' lists the options.") from None
    return int(code)


def run(arguments: Sequence[str]) -> int:
    try:
        return _run_command(arguments)
    except streams.ClosedPipe:
        return Exit.CLOSED_PIPE
    except InputError as error:
        streams.complain(error)
    except MemoryError:
        streams.complain(InputError("the job needs more memory than there is", "Make it smaller."))
    except OSError as error:  # as when typer writes the help to a full disk
        cause = f"the system refused: {error.strerror}"
        streams.complain(InputError(cause, "Mend that, and retry."))
    except (Exception, OutOfTime) as error:
        streams.report_fault(error)
        return Exit.FAULT
    return Exit.BAD_INPUT


def _open_closed_streams() -> None:
    """A standard stream that is closed must not become a pipe to a worker."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)
    sys.stdout = sys.stdout or open(1, "w", closefd=False)  # noqa: SIM115
    sys.stderr = sys.stderr or open(2, "w", closefd=False)  # noqa: SIM115


def main() -> NoReturn:
    """It leaves by `os._exit`, since tearing the interpreter down takes long.

    All output is flushed as it is written, and children end with their parent.
    """
    # Start-up is mostly imports, which make no garbage and need no BLAS threads.
    gc.set_threshold(200_000, 20, 100)
    if not any(word.startswith(_RUN_USERS_CODE) for word in sys.argv):  # it would inherit these
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        libraries.may_load_a_part = True
        defer_imports()
    _open_closed_streams()
    system.prepare_process()
    jobs.may_fork = system.FORKS_SAFELY
    for number in system.STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            # Leave at once: an exception could be swallowed on its way out.
            signal.signal(number, lambda caught, _: os._exit(128 + caught))
    os._exit(run(sys.argv[1:]))
