"""What --explain shows: the rules of calculus, and the working of floating-point methods."""

from collections.abc import Callable, Sequence

from derivx.graph.layout import Layout
from derivx.numeric.lines import Line
from derivx.numeric.methods import EXACT, Method
from derivx.numeric.task import Task
from derivx.study.plan import Plan
from derivx.symbolic.working.section import Section


def working(
    plan: Plan, layout: Layout, lines: Sequence[Line], task_of: Callable[[Method], Task]
) -> list[Section]:
    """`lines` are the floating-point results that are shown."""
    problem = plan.problem
    sections: list[Section] = []
    is_by_rules = EXACT in plan.asked or plan.methods == (EXACT,)
    if problem.formula and (is_by_rules or not problem.point):
        from derivx.symbolic.working.by_rules import by_rules

        sections += by_rules(problem.formula, layout, problem.options.timeout)
    for line in lines:
        from derivx.study.method_working import by_method

        sections += by_method(task_of(line.method), line, layout, problem.formula)
    return sections
