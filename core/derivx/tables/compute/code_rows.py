"""A derivative of users' code for each row of a block, with its estimated error."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from derivx.errors import InputError
from derivx.functions.target import CodeFailure
from derivx.numeric.methods import ESTIMATOR, Method, asked
from derivx.problem.binder import Problem
from derivx.problem.values import Coordinate
from derivx.study.study import Study
from derivx.tables.compute.answers import Answers
from derivx.tables.read.block import Block
from derivx.tables.workers import Chunk

_FAR_OFF = "{} with the status ok may have fewer than four right digits; see the estimate."
# Rows are held in memory until the code works on one. If it fails on so many, it is at fault.
_LONGEST_TRIAL = 1_000_000


def at_most_one_method(problem: Problem) -> tuple[Method, ...]:
    chosen = asked(problem.options, problem.source.abilities)
    if len(chosen) > 1:
        raise InputError("a table of points for code takes one method", "Pick one.")
    return chosen


def uneven_rows(problem: Problem) -> InputError:
    cause = f"{problem.source.text} gives more values in some rows than in others"
    return InputError(cause, "Give the same number at every point.")


def at_a_row(problem: Problem, block: Block, row: int) -> Problem:
    point = {name: Coordinate("", value) for name, value in block.point(row).items()}
    return problem._replace(point={**point, **problem.point})


class CodeRows:
    def __init__(self, problem: Problem, quiet: bool) -> None:
        chosen = at_most_one_method(problem) or (ESTIMATOR,)
        self.problem = problem._replace(options=replace(problem.options, method=(chosen[0].name,)))
        self.layout = problem.layout()
        self._with_estimate = not quiet

    @property
    def headings(self) -> list[str]:
        """Known once a row has been answered, since that shows the number of outputs."""
        headings = [*self.layout.outputs, *self.layout.headings]
        return [*headings, "estimate"] if self._with_estimate else headings

    def _study(self, block: Block, row: int) -> Study | None:
        """None if the point is beyond doubles. Raises CodeFailure if the code fails there."""
        if not all(np.isfinite(values[row]) for values in block.values.values()):
            return None
        study = Study(at_a_row(self.problem, block, row))
        _ = study.at_point
        return study

    def after_a_trial(
        self, chunks: Iterator[Chunk], read: Callable[[Chunk], Block]
    ) -> Iterator[Chunk]:
        """The chunks, once the code has worked on some row. Only then is its shape known."""
        held, row_count, first_failure = [], 0, None
        for chunk in chunks:
            held.append(chunk)
            block = read(chunk)
            for row in block.good_rows:
                try:
                    if study := self._study(block, row):
                        self.layout = study.layout
                        return chain(held, chunks)
                except CodeFailure as failure:
                    first_failure = first_failure or failure
            row_count += block.tally.lines
            if row_count > _LONGEST_TRIAL:
                break
        if first_failure:
            raise first_failure
        return chain(held, chunks)

    def __call__(self, block: Block) -> Answers:
        answers = Answers(block, len(self.headings))
        for row in block.good_rows:
            try:
                study = self._study(block, row)
            except CodeFailure:
                study = None
            if study and study.at_point.is_found:
                self._write(study, row, answers)
            else:
                answers.mark([row], "undecided", is_answered=False)
        return answers

    def _write(self, study: Study, row: int, answers: Answers) -> None:
        if study.layout != self.layout:
            raise uneven_rows(self.problem)
        best = study.best_finite
        numbers = [value.double if value else np.nan for value in study.values] + best.derivative
        if self._with_estimate:
            numbers.append(np.nan if best.estimate is None else best.estimate)
        answers.numbers[row] = numbers
        if study.far_off is not None:
            answers.warnings[_FAR_OFF] += 1
