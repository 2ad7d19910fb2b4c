"""The lines for each entry of a derivative. The entries of a Hessian share their first ones."""

from collections.abc import Iterator, Sequence
from functools import reduce

from derivx.graph.expr import ONE, Expr, in_order, substitute, variable
from derivx.graph.formula import Formula
from derivx.graph.implicit import total_derivatives
from derivx.isolation.deadline import Deadline
from derivx.symbolic.differentiator import prime
from derivx.symbolic.tidying import Tidier
from derivx.symbolic.working.lines import SIMPLIFY, Line, Worksheet
from derivx.symbolic.working.solving import by_the_equation, solved

Names = tuple[str, ...]
"""The variable of each differentiation."""


class Entries:
    """`roots` are the formula's outputs or equations, case by case where that is needed."""

    def __init__(self, formula: Formula, roots: Sequence[Expr], deadline: Deadline) -> None:
        self.results: dict[tuple[int, Names], Expr] = {}
        """By the index of the output. One is there once all its lines have been read."""
        self._formula = formula
        self._roots = roots
        typed = formula.expressions
        self._tidier = Tidier(typed, formula.definitions)
        # A tidier orders terms as it first met them, and the results must read as the answer does.
        self._tidier_of_parts = Tidier(typed, formula.definitions)
        self._unknowns = [*map(variable, formula.unknowns)]
        if formula.unknowns:
            self._total = total_derivatives(roots, formula.unknowns, deadline)
        for index, root in enumerate(self._unknowns or roots):
            self.results[index, ()] = root

    def sources(self, index: int, names: Names) -> Sequence[Expr]:
        """What the rules are applied to. Nothing, if its own working is missing."""
        if self._unknowns and len(names) == 1:
            return self._roots
        return [self.results[index, names[:-1]]] if (index, names[:-1]) in self.results else []

    def lines(self, index: int, names: Names) -> Iterator[Line]:
        """The first derivatives of all unknowns are found together."""
        sheet = Worksheet(self._formula, names[-1], self._tidier_of_parts)
        if self._unknowns and len(names) == 1:
            yield from self._of_equations(sheet)
            return
        (source,) = self.sources(index, names)
        yield from sheet.preparation([source])
        *lines, last = sheet.chain(source)
        if self._unknowns:
            yield from self._of_higher_order([*lines, last], index, names)
            return
        yield from lines
        form = self._tidier.derivative(last.right, self._roots[index], names).form
        yield from sheet.simplified_to(last, form)
        self.results[index, names] = form

    def _of_equations(self, sheet: Worksheet) -> Iterator[Line]:
        names = (sheet.name,)
        for equation in self._roots:
            yield from sheet.preparation(equation.args)
            sides = [ONE if side.name == sheet.name else prime(side) for side in equation.args]
            yield Line(["differentiate both sides"], *sides)
            for rules, later in sheet.continued(sides):
                sides = later
                yield Line(rules, *sides)
        answers = [self._answer(unknown, names) for unknown in self._unknowns]
        if len(answers) == 1:
            yield from solved(sides, self._unknowns[0].name, answers[0])
        else:
            for unknown, answer in zip(self._unknowns, answers, strict=True):
                yield Line(["solve the linear equations"], prime(unknown), answer)
        self.results |= {(index, names): answer for index, answer in enumerate(answers)}

    def _of_higher_order(self, chain: list[Line], index: int, names: Names) -> Iterator[Line]:
        """The chain for an unknown's derivative, and then the first derivatives in its place."""
        if len(set(names)) == 1:  # y'' stands for it
            primed = reduce(lambda lower, _: prime(lower), names, self._unknowns[index])
            start = Line(["differentiate again"], primed, prime(self.results[index, names[:-1]]))
            own = [line._replace(left=primed) for line in chain if line.left is start.right]
            chain = [*chain[: -len(own)], start, *own] if own else chain
        yield from chain
        last = chain[-1]
        held = in_order([last.right])
        rates = {
            prime(unknown): self.results.get((at, names[-1:])) or self._answer(unknown, names[-1:])
            for at, unknown in enumerate(self._unknowns)
            if prime(unknown) in held
        }
        put_in = " and ".join(f"{rate.args[0].name}'" for rate in rates)
        yield Line([f"substitute {put_in}"], last.left, substitute(last.right, rates))
        answer = self._answer(self._unknowns[index], names)
        yield Line([SIMPLIFY], last.left, answer)
        if shorter := by_the_equation(answer, self._roots[0]):
            yield Line(["by the equation"], last.left, shorter)
        self.results[index, names] = answer

    def _answer(self, unknown: Expr, names: Names) -> Expr:
        return self._tidier.as_it_stands(self._total(unknown, names))
