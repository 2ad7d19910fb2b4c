"""What --explain shows: the rules of calculus, and the working of floating-point methods."""

from collections.abc import Callable, Sequence

from derivx.graph.layout import Layout
from derivx.numeric.lines import Line
from derivx.numeric.methods import Method
from derivx.numeric.task import Task
from derivx.problem.binder import Problem
from derivx.study.answer import PointAnswer
from derivx.symbolic.working.section import Section


def by_the_rules(problem: Problem, layout: Layout, answer: PointAnswer) -> list[Section]:
    """With a point, down to the value that is proven there."""
    from derivx.symbolic.working.by_rules import by_rules
    from derivx.symbolic.working.substitution import Point

    assert problem.formula
    point = None
    if problem.point:
        proven = () if answer.on_break else answer.proven or ()
        digits = [each.decimal if problem.options.digits else each.short for each in proven]
        in_decimals = any("." in given.text for given in problem.point.values())
        point = Point(problem.constants, in_decimals, digits)
    return list(by_rules(problem.formula, layout, problem.options.timeout, point, problem.curve))


def by_the_methods(
    problem: Problem, layout: Layout, lines: Sequence[Line], task_of: Callable[[Method], Task]
) -> list[Section]:
    """`lines` are the floating-point results that are shown."""
    from derivx.study.method_working import by_method

    return [
        section
        for line in lines
        for section in by_method(task_of(line.method), line, layout, problem.formula)
    ]
