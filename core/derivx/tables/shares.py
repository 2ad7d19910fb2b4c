"""Columns in percent that a formula divides by 100 twice, or not where it should: (1 + r)^n."""

from collections.abc import Sequence
from fractions import Fraction

from derivx.graph.expr import ONE, E, Expr, in_order
from derivx.problem.binder import Problem
from derivx.problem.uncertainties import COLUMN
from derivx.tables.read.shape import Shape
from derivx.tables.read.units import names_percent
from derivx.tables.read.values import StoredShare

_HUNDREDTH = Fraction(1, 100)


def unconverted_percentages(problem: Problem, shape: Shape) -> list[str]:
    """The warnings. A cell that is a percentage by itself has been converted."""
    cells = dict(enumerate(shape.heading.first_row))
    columns = {name: at for name, at in shape.used.items() if not name.startswith(COLUMN)}
    converted = [name for name, at in columns.items() if _is_a_percentage(cells.get(at, ""))]
    in_percent = [
        name
        for name, at in columns.items()
        if name not in converted and any(map(names_percent, shape.with_units(at)))
    ]
    if not ((converted or in_percent) and (formula := problem.formula)):
        return []
    parts = in_order(formula.expressions)
    divided = frozenset[str]().union(*(part.names for part in parts if _takes_a_hundredth(part)))
    warnings = [
        f"the cells of {name} are read as fractions, 5% as 0.05, and the formula divides by 100"
        " again. Leave that out, or write the cells without %."
        for name in converted
        if name in divided
    ]
    if not any(part.rational in (100, _HUNDREDTH) for part in parts):
        warnings += (
            f"the column {shape.titles[columns[name]]} is in percent, but 5 is read as 5."
            f" For 0.05, write {name}/100."
            for name in in_percent
            if _is_used_as_a_fraction(name, parts)
        )
    return warnings


def _is_a_percentage(cell: str) -> bool:
    return isinstance(cell, StoredShare) or (cell.endswith("%") and "±" not in cell)


def _takes_a_hundredth(part: Expr) -> bool:
    sizes = [arg.rational for arg in part.args]
    return (part.op == "/" and sizes[1] == 100) or (part.op == "*" and _HUNDREDTH in sizes)


def _is_used_as_a_fraction(name: str, parts: Sequence[Expr]) -> bool:
    """Beside a 1 in a sum, or in a power of e."""
    return any(
        part.op == "exp"
        or (part.op in ("+", "-") and ONE in part.args)
        or (part.op == "**" and part.args[0] is E)
        for part in parts
        if name in part.names
    )
