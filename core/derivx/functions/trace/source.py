"""A Python function with its trace: differences call the code, and the rest reads the graph."""

from collections.abc import Mapping, Sequence

from derivx.errors import counted
from derivx.functions.formula import FormulaTarget
from derivx.functions.source import Source
from derivx.functions.sources import FormulaSource, Python
from derivx.functions.target import Array, Target
from derivx.functions.trace.record import placed
from derivx.functions.trace.tracer import Trace
from derivx.graph.expr import Expr
from derivx.graph.formula import Formula

WHAT_IS_PROVEN = "What is proven is the derivative of the operations that ran, as exact arithmetic."


class TracedFunction(Source):
    abilities = FormulaSource.abilities
    formula: Formula

    def __init__(self, function: Python, trace: Trace, names: Sequence[str]) -> None:
        self.function = function
        self.text = function.text
        titles = ("",) * len(trace.outputs)
        self.formula = Formula(trace.outputs, titles, tuple(names), conditions=trace.conditions)
        branches = ", on the branches that hold around the point" if trace.branch else ""
        self.summary = f"{counted(trace.operations, 'operation')}{branches}. {WHAT_IS_PROVEN}"
        if trace.loop:
            loop = placed("a loop ends at a tolerance", trace.loop)
            self.notes = [f"{loop}, so the digits are those of its last iterate, not of its limit"]

    def labels(self, outputs: int) -> tuple[str, ...]:
        return self.formula.labels

    def target(self, wrt: Sequence[str], fixed: Mapping[str, float], style: str) -> Target:
        graph = FormulaTarget(self.formula.outputs, wrt, fixed)
        code = self.function.target(wrt, fixed, style)
        code.shape = graph.shape  # known even if the code fails at every step
        return _WithDuals(code, graph)


class _WithDuals(Target):
    def __init__(self, code: Target, graph: Target) -> None:
        self.code = code
        self.graph = graph
        self.name, self.shape = code.name, graph.shape

    def __call__(self, points: Array) -> Array:
        return self.code(points)

    def with_underflow(self, points: Array) -> tuple[Array, bool]:
        return self.code.with_underflow(points)

    def in_single(self) -> Target:
        single = _WithDuals(self.code.in_single(), self.graph.in_single())
        single.deadline = self.deadline
        return single

    def of(self, outputs: Sequence[Expr]) -> Target:
        return self.graph.of(outputs)

    def dual(self, points: Array, columns: Sequence[tuple[int, ...]]) -> Array:
        self.graph.deadline = self.deadline
        return self.graph.dual(points, columns)
