"""A graph as SymPy's objects. No text is passed, so nothing is evaluated as code."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import ARITHMETIC, COMPARISONS, UNKNOWN, Expr, is_unknown_call
from derivx.graph.rules import definition
from derivx.graph.walk import Steps, Walker, each

# SymPy multiplies out 9**9**9 or gamma(10**8) at once, so larger arguments stay unevaluated.
_LARGEST_EVALUATED = 1000


class ToSympy(Walker[Any]):
    """SymPy's form of a formula, with the same real values."""

    def __init__(self, symbols: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self.symbols = symbols or {}

    def step(self, expr: Expr) -> Steps[Any]:
        op = expr.op
        if expr.rational is not None:
            return sympy.Rational(expr.rational.numerator, expr.rational.denominator)
        if expr.name:
            return self.symbols.get(expr.name, sympy.Symbol(expr.name))
        if not expr.args:
            return sympy.pi if op == "pi" else sympy.E
        if op in FUNCTIONS and self.is_spelled_out(expr):
            return (yield definition(expr))
        args = yield from each(expr.args)
        if op in ARITHMETIC:
            return ARITHMETIC[op](*args)
        if is_unknown_call(expr):
            return _unknown_function(op.removeprefix(UNKNOWN), *args)
        options = {"evaluate": False} if _is_large(op, args) else {}
        return sympy.Pow(*args, **options) if op == "**" else self.call(op, args, options)

    def is_spelled_out(self, call: Expr) -> bool:
        return not FUNCTIONS[call.op].sympy

    def call(self, op: str, args: list[Any], options: dict[str, bool]) -> Any:
        if op in COMPARISONS:
            test = sympy.Rel(*args[:2], op)
            return sympy.Piecewise((args[2], test), (args[3], True))
        form = FUNCTIONS[op].sympy
        if isinstance(form, str):
            return getattr(sympy, form)(*args, **options)
        return form(sympy, *args)


def _unknown_function(name: str, argument: Any) -> Any:
    """`name` has its primes."""
    u = sympy.Dummy("u")
    function = sympy.Function(name.rstrip("'"))(u)
    return function.diff(u, name.count("'")).subs(u, argument)


def _is_large(op: str, args: Sequence[Any]) -> bool:
    """Whether SymPy would take long to evaluate the call."""
    if all(arg.is_Rational for arg in args):
        costly = args[1:] if op == "**" else args
    else:  # uppergamma(10**8, x) is multiplied out too
        costly = args[: FUNCTIONS[op].order_count] if op in FUNCTIONS else []
    return any(arg.is_Rational and abs(arg) > _LARGEST_EVALUATED for arg in costly)


class ForAlgebra(ToSympy):
    """For SymPy's simplifiers. A function that they would mishandle is hidden behind a name."""

    def is_spelled_out(self, call: Expr) -> bool:
        return FUNCTIONS[call.op].spell_out and not FUNCTIONS[call.op].order_count

    def call(self, op: str, args: list[Any], options: dict[str, bool]) -> Any:
        if op in FUNCTIONS and FUNCTIONS[op].sympy and not FUNCTIONS[op].opaque:
            return super().call(op, args, options)
        return sympy.Function(f"_{op}")(*args)
