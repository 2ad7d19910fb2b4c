"""The kinds of source. Each loads NumPy only when it is asked for values."""

import sys
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derivx.errors import InputError, clipped
from derivx.functions.host import Host
from derivx.functions.source import Ability, Context, Signature, Source
from derivx.graph.formula import Formula
from derivx.lazy import lazy
from derivx.notation.read.equations import with_unknowns
from derivx.notation.read.reading import parse
from derivx.notation.timing import reading_time
from derivx.notation.write.printer import show_formula

if TYPE_CHECKING:
    from derivx.functions.python import Call, CodeTarget
    from derivx.functions.target import Target


class FormulaSource(Source):
    abilities = frozenset({Ability.VALUES, Ability.COMPLEX, Ability.GRAPH})
    is_code = False
    formula: Formula

    def __init__(self, formula: Formula) -> None:
        self.formula = formula

    @lazy
    def text(self) -> str:  # type: ignore[override]
        return show_formula(self.formula)

    def read(self, context: Context, other: Source | None) -> Source:
        return FormulaSource(with_unknowns(self.formula, context.of))

    def labels(self, outputs: int) -> tuple[str, ...]:
        return self.formula.labels

    def target(self, wrt: Sequence[str], fixed: Mapping[str, float], style: str) -> "Target":
        from derivx.functions.formula import FormulaTarget

        return FormulaTarget(self.formula.outputs, wrt, fixed)


class FormulaText(Source):
    """A formula that is not read yet, since its meaning depends on which names have values."""

    abilities = FormulaSource.abilities
    is_code = False

    def __init__(self, text: str) -> None:
        self.text = self.typed = text
        self._readings: dict[Context, Source] = {}

    def read(self, context: Context, other: Source | None) -> Source:
        if context not in self._readings:
            read = _one_of_the_recent if len(self.text) < _SHORT_TEXT else _the_latest
            formula = read(self.text, context, other.typed if other else "")
            self._readings[context] = FormulaSource(formula)
        return self._readings[context]


def _formula(text: str, context: Context, beside: str) -> Formula:
    declared, notation, of, wrt, timeout = context
    return with_unknowns(parse(text, declared, notation, beside, of, timeout, wrt), of, declared)


# Programs ask about one text at many points. The graph of a long one may take tens of megabytes.
_SHORT_TEXT = 1000
_one_of_the_recent, _the_latest = lru_cache(64)(_formula), lru_cache(1)(_formula)


class SympyExpression(Source):
    """SymPy's objects, not read yet, since writing out their sums counts toward the timeout."""

    abilities = FormulaSource.abilities
    is_code = False

    def __init__(self, given: Any) -> None:
        self._given = given
        self._formula: Formula | None = None

    def read(self, context: Context, other: Source | None) -> Source:
        from derivx.notation.read.from_sympy import formula_from

        if self._formula is None:
            with reading_time(context.timeout) as deadline:
                self._formula = formula_from(self._given, deadline)
        return FormulaSource(with_unknowns(self._formula, context.of))


class Python(Source):
    """A Python function."""

    abilities = frozenset({Ability.VALUES, Ability.COMPLEX, Ability.TRACE})
    extra: tuple[Any, ...] = ()
    """The arguments that follow the point."""

    @lazy
    def signature(self) -> Signature:
        return self._whole_signature().without(len(self.extra))

    def _whole_signature(self) -> Signature:
        raise NotImplementedError

    def target(self, wrt: Sequence[str], fixed: Mapping[str, float], style: str) -> "CodeTarget":
        import numpy as np

        from derivx.functions.packing import from_names
        from derivx.functions.python import Call

        # A vector keeps the order of the point, whichever of its entries are the variables.
        names, moving = list(dict.fromkeys([*fixed, *wrt])), set(wrt)
        constants = {name: value for name, value in fixed.items() if name not in moving}
        packing = from_names(names, style, flat=[*wrt, *constants])
        return self.called(Call(self.text, packing, np.array([*constants.values()]), self.extra))

    def called(self, call: "Call") -> "CodeTarget":
        raise NotImplementedError

    def untraced(self, *notes: str) -> "Python":
        """The same function, to be called with plain numbers only."""
        plain = copy(self)
        plain.abilities, plain.notes = self.abilities - {Ability.TRACE}, notes
        return plain


class PythonFunction(Python):
    """A function that a caller of the library hands over. It runs in the caller's process."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.text = getattr(function, "__name__", "the function")

    def _whole_signature(self) -> Signature:
        from derivx.functions.loading import signature_of

        return signature_of(self.function)

    def called(self, call: "Call") -> "CodeTarget":
        from derivx.functions.python import PythonTarget

        return PythonTarget(self.function, call)


class NamedFunction(Python):
    """FILE.py:NAME or MODULE:NAME. It is loaded and called in the host's process."""

    def __init__(self, text: str, folder: Path, host: Host) -> None:
        self.text = text
        self.folder = folder
        self.host = host

    def _whole_signature(self) -> Signature:
        from derivx.functions.loading import named_signature

        found: list[Signature] = self.host.run(self.text, named_signature, self.text, self.folder)
        return found[0]

    def called(self, call: "Call") -> "CodeTarget":
        from derivx.functions.python import HostedTarget

        _ = self.signature  # imports the code, so that the first call has its timeout to itself
        return HostedTarget(self.host, self.folder, call)


class ProgramSource(Source):
    def __init__(self, command: str, folder: Path, timeout: float) -> None:
        self.text = command
        self.folder = folder
        self.timeout = timeout

    def target(self, wrt: Sequence[str], fixed: Mapping[str, float], style: str) -> "Target":
        from derivx.functions.program import ProgramTarget
        from derivx.functions.running import Command

        return ProgramTarget(Command(self.text, self.folder, self.timeout), dict(fixed), wrt)


def source_of(given: Any) -> Source:
    """What a caller of the library gives: text, SymPy's expressions, or a function."""
    if isinstance(given, str):
        return FormulaText(given)
    if is_sympy(given):
        return SympyExpression(given)
    if callable(given):
        return PythonFunction(given)
    mend = 'Give text such as "sin(x)/x", a SymPy expression or a function.'
    raise InputError(f"{clipped(repr(given))} is not a formula", mend)


def is_sympy(given: Any) -> bool:
    """SymPy is not loaded to find out: whoever holds its objects has loaded it."""
    if (sympy := sys.modules.get("sympy")) is None:
        return False
    if isinstance(given, list | tuple):
        return any(map(is_sympy, given))
    return isinstance(given, sympy.Basic | sympy.MatrixBase | sympy.NDimArray)


def names_a_file(formula: str) -> bool:
    """Whether an argument is @FILE, or "-" for standard input. MATLAB's @(x) starts a formula."""
    return formula == "-" or (formula.startswith("@") and not formula.startswith("@("))


def named_source(kind: str, text: str, folder: Path, host: Host) -> Source:
    """From a command or a suite. Any kind but "python" and "command" is a formula's own text."""
    if kind == "python":
        return NamedFunction(text, folder, host)
    if kind == "command":
        return ProgramSource(text, folder, host.timeout)
    return FormulaText(text)
