"""The working of the floating-point methods, at the steps that gave their answers."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, islice, product

import numpy as np

from derivx.functions.target import Array, Target
from derivx.graph.expr import Expr, in_order, node, variable
from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.notation.write.printer import Style, show
from derivx.notation.write.spelling import latex_of, style_of
from derivx.numeric.lines import Line
from derivx.numeric.stencil import Offsets, Stencils
from derivx.numeric.task import Task, as_typed
from derivx.symbolic.working.section import MOST_ENTRIES, MOST_ROWS, Math, Section, left_out, number

_SIDES = {0: "central", 1: "forward", -1: "backward"}


def by_method(task: Task, line: Line, layout: Layout, formula: Formula | None) -> list[Section]:
    """`task` is the one that gave the line, and `layout` has all the outputs."""
    h = np.array([line.step]) if line.method.has_step else None
    task = task._replace(h=h, layout=layout).in_its_precision()
    with np.errstate(all="ignore"):
        return list(_EXPLAINERS[line.method.module](task, line, formula))


def _rest(layout: Layout) -> list[str]:
    more = len(layout.names) - MOST_ENTRIES
    return [f"The other {more:,} entries go the same way."] if more > 0 else []


def _is_mirror(layout: Layout, column: tuple[int, ...]) -> bool:
    """Whether it repeats an earlier column, as d2f/dydx repeats d2f/dxdy."""
    return not layout.chosen and column != tuple(sorted(column))


def moved(names: Sequence[str], offsets: Offsets, column: Sequence[int]) -> str:
    """x + 2h, or x + h, y - h."""
    offset_of = dict(offsets)
    return ", ".join(_shifted(names[i], offset_of.get(i, 0)) for i in dict.fromkeys(column))


def _shifted(name: str, offset: float) -> str:
    if not offset:
        return name
    sign = "-" if offset < 0 else "+"
    size = "" if abs(offset) == 1 else f"{abs(offset):.6g}"
    return f"{name} {sign} {size}h"


def _difference(task: Task, line: Line, _: Formula | None) -> Iterator[Section]:
    layout = task.layout
    entries = product(range(len(layout.outputs)), layout.columns)
    for entry, (output, column) in enumerate(islice(entries, MOST_ENTRIES)):
        if _is_mirror(layout, column):
            continue
        assert line.step
        name = layout.names[entry]
        rows, notes = _weighted_sum(task, line, output, column)
        rows.append((name, number(line.derivative[entry]), ""))
        if entry == MOST_ENTRIES - 1:
            notes += _rest(layout)
        steps = " and ".join(repr(line.step[index]) for index in dict.fromkeys(column))
        title = f"{line.method.name}: {name} with h = {steps}"
        yield Section(title, ("term", "value", "weight"), rows, notes)


def _weighted_sum(
    task: Task, line: Line, output: int, column: tuple[int, ...]
) -> tuple[list[tuple[str, str, str]], list[str]]:
    """The rows that lead to one entry, and the note on what cancels in them."""
    grid, layout = line.method.grid, task.layout
    assert grid and task.h is not None
    stencils = Stencils(task.target, task.x, task.h, [grid], [column])
    rows, terms = [], []
    for offsets, weight, values in stencils.samples(grid, 0):
        value = values[0, output]
        call = f"{layout.outputs[output]}({moved(layout.wrt, offsets, column)})"
        rows.append((call, number(value), f"{weight:g}"))
        terms.append(weight * value)
    total, largest = sum(terms), max(map(abs, terms))
    rows.append(("weighted sum", number(total), ""))
    rows.append(("divided by", number(stencils.divisor(grid, column)[0]), ""))
    return rows, _cancelled(float(largest), float(total), task.options.epsilon)


def _cancelled(largest: float, total: float, epsilon: float) -> list[str]:
    if not (math.isfinite(total) and largest):
        return []
    held = round(-math.log10(epsilon))
    lost = round(math.log10(largest / abs(total))) if total else held
    lost = min(max(lost, 0), held)
    return [f"About {lost} of the {held} digits cancel in the sum, which leaves {held - lost}."]


class _Recorder(Target):
    """A function that keeps each point at which it is called, with its values there."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.calls: list[tuple[Array, Array]] = []

    def __call__(self, points: Array) -> Array:
        values = self.target(points)
        flat = (array.reshape(-1, array.shape[-1]) for array in (points, values))
        self.calls += zip(*flat, strict=True)
        return values

    def in_single(self) -> Target:
        return self


def _complex_step(task: Task, line: Line, _: Formula | None) -> Iterator[Section]:
    layout, recorder = task.layout, _Recorder(task.target)
    task._replace(target=recorder).run()
    for point, values in recorder.calls[: MOST_ENTRIES * layout.order]:
        index = int(np.argmax(point.imag != 0))
        name, h = layout.wrt[index], point.imag[index]
        rows = []
        for label, value in zip(layout.outputs[:MOST_ENTRIES], values, strict=False):
            rows.append((f"Re {label}({name} + ih)", number(value.real), f"{label} itself"))
            rows.append((f"Im {label}({name} + ih)", number(value.imag), "h times the slope"))
            rows.append(("Im / h", number(value.imag / h), f"d{label}/d{name}"))
        coordinates = zip(layout.wrt[:3], point.real, strict=False)  # a title has room for three
        at = ", ".join(f"{n} = {number(x)}" for n, x in coordinates)
        note = "Nothing is subtracted, so no digits cancel, however small h is."
        if layout.order > 1:
            note = "A higher derivative is a central difference of such slopes."
        title = f"{line.method.name}: at {at}, with h = {number(h)}"
        yield Section(title, ("part", "value", "which is"), rows, [note])


def _dual_steps(formula: Formula) -> list[Expr]:
    """The variables, and then each part that depends on one. An output is a step in any case."""
    varying = [part for part in in_order(formula.outputs) if part.names]
    steps = dict.fromkeys([*varying, *formula.outputs])
    return sorted(steps, key=lambda part: not part.name)


def _dual_columns(layout: Layout) -> list[tuple[int, ...]]:
    """With one variable, the lower derivatives are shown too: they are carried along."""
    if len(layout.wrt) == 1:
        return [(0,) * order for order in range(1, layout.order + 1)][-MOST_ENTRIES:]
    return [column for column in layout.columns if not _is_mirror(layout, column)][:MOST_ENTRIES]


def _dual(task: Task, line: Line, formula: Formula | None) -> Iterator[Section]:
    target, layout = task.target, task.layout
    assert formula
    title = "dual: each step carries its value and its slope"
    parts, columns = _dual_steps(formula), _dual_columns(layout)
    if len(parts) > MOST_ROWS or formula.unknowns:
        yield left_out(title, f"it would have {len(parts):,} steps")
        return
    each = target.of(parts)
    table = np.hstack([each(task.x).T, each.dual(task.x, columns)[0]])
    table = as_typed(table) if task.options.is_single else table
    names = _step_names(parts, formula, layout)
    rows: list[list[str | Math]] = [
        [_assignment(part, names, formula), *map(number, row)]
        for part, row in zip(parts, table, strict=True)
    ]
    slopes = Layout(("",), layout.wrt, layout.order, tuple(columns)).names
    yield Section(title, ("step", "value", *slopes), rows, _rest(layout))


def _step_names(parts: Sequence[Expr], formula: Formula, layout: Layout) -> dict[Expr, str]:
    """Steps that the user did not name are v1, v2, ..., as far as those names are free."""
    given = {**dict(zip(formula.outputs, layout.outputs, strict=True)), **formula.definitions}
    taken = {*formula.names, *given.values()}
    spare = (name for index in count(1) if (name := f"v{index}") not in taken)
    return {part: part.name or given.get(part) or next(spare) for part in parts}


def _assignment(part: Expr, names: Mapping[Expr, str], formula: Formula) -> Math:
    if part.name:
        return Math(part.name, latex_of(formula).name(part.name))
    operands = [variable(names[arg]) if arg in names else arg for arg in part.args]
    operation = node(part.op, *operands) if operands else part

    def written(style: Style) -> str:
        return f"{style.name(names[part])} = {show(operation, style)}"

    return Math(written(style_of(formula)), written(latex_of(formula)))


def _richardson(task: Task, line: Line, _: Formula | None) -> Iterator[Section]:
    title = f"{line.method.name}: the tableau for {task.layout.names[0]}"
    if (tableau := line.tableau) is None:
        yield left_out(title, "the differences have no value")
        return
    width = max(map(len, tableau.rows))
    header = ("h", _SIDES[tableau.side], *(f"extrapolation {depth}" for depth in range(1, width)))
    rows = []
    for h, values in zip(tableau.steps, tableau.rows, strict=True):
        blanks = [""] * (width - len(values))
        rows.append([f"{h:.3e}", *map(number, values), *blanks])
    note = (
        f"Extrapolation k is b + (b - a)/({tableau.divisor}), where b is the cell to its"
        " left and a the one above b."
        " * marks the answer, which has the least estimated error."
    )
    row, depth = tableau.chosen
    yield Section(title, header, rows, [note], chosen=(row, depth + 1))  # after the column of h


_EXPLAINERS: dict[str, Callable[[Task, Line, Formula | None], Iterator[Section]]] = {
    "differences": _difference,
    "complex_step": _complex_step,
    "dual": _dual,
    "richardson": _richardson,
}
