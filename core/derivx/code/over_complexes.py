"""A straight-line program, through SymPy's lambdify, as a function of complex arrays.

SymPy gets one assignment for each operation, and private functions. Given a whole expression it
would reorder and re-evaluate it, and a variable named `e` or `sin` would shadow a built-in.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy

from derivx.catalogue.entry import Kernel
from derivx.code.lowering import WHERE, operands
from derivx.code.straight_line import StraightLine
from derivx.graph.expr import ARITHMETIC, Expr, node, variable
from derivx.numbers.complexes import Complexes
from derivx.numbers.doubles import picked


def over_complexes(program: StraightLine) -> Callable[..., list[Any]]:
    """The function gives an array or a number for each root."""
    parts = [*program.inputs, *program.constants, *program.operations]
    symbols = {expr: sympy.Symbol(f"t{index}") for index, expr in enumerate(parts)}
    namespace: dict[str, Any] = {symbols[expr].name: at for expr, at in program.constants.items()}
    lines = []
    for index, expr in enumerate(program.operations):
        namespace[f"k{index}"] = _kernel(expr)
        call = sympy.Function(f"k{index}")(*(symbols[each] for each in operands(expr)))
        lines.append((symbols[expr], call))
    function: Callable[..., list[Any]] = sympy.lambdify(
        [symbols[expr] for expr in program.inputs],
        [symbols[root] for root in program.roots],
        modules=[namespace, "numpy"],
        cse=lambda results: (lines, results),
        docstring_limit=0,
    )
    return function


def _kernel(expr: Expr) -> Kernel:
    if expr.op == WHERE:
        return partial(picked, expr.args[0].op)
    if expr.op in ARITHMETIC:
        return ARITHMETIC[expr.op]
    if expr.op == "**":
        return Complexes({}).power
    # The rules of the call need its orders. They cannot read other parts, once those are lowered.
    call = node(expr.op, *(variable("u") if arg.rational is None else arg for arg in expr.args))
    return lambda *args: Complexes({}).call(call, list(args))
