"""Which pictures were asked for, and where they go."""

from __future__ import annotations

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from derivx.errors import InputError
from derivx.study.answer import CriticalAnswer
from derivx_cli import streams

if TYPE_CHECKING:
    from derivx.study.study import Study
    from derivx.tables.pipeline import Pipeline
    from derivx.tables.sampled.table import SampledTable
    from derivx_cli.pictures.chart import Chart


class Pictures(NamedTuple):
    in_terminal: bool
    file: Path | None

    @staticmethod
    def asked(in_terminal: bool, file: str | None) -> Pictures:
        if file is None:
            return Pictures(in_terminal, None)
        if Path(file).suffix.lower() not in (".svg", ".png", ".pdf"):
            raise InputError(f"{file} names no kind of picture", "End it with .svg, .png or .pdf.")
        if not Path(file).parent.is_dir():
            raise InputError(f"there is no folder {Path(file).parent}", "Make it, or pick another.")
        if find_spec("matplotlib") is None:
            mend = "Install the extra 'plot': pip install '.[plot]' in the checkout of derivx-calc,"
            raise InputError("--plot-file needs matplotlib", f"{mend} or pip install matplotlib.")
        return Pictures(in_terminal, Path(file))

    @property
    def is_wanted(self) -> bool:
        return self.in_terminal or self.file is not None

    def of_study(self, study: Study, text: str, beside_data: bool) -> None:
        """Write a study's pictures, and then its text, which ends with the answer."""
        try:
            if self.is_wanted:
                self._of_study(study, beside_data)
        finally:
            streams.write(text, "utf-8" if beside_data else None)

    def _of_study(self, study: Study, beside_data: bool) -> None:
        from derivx_cli.pictures import charts

        if isinstance(study.answer, CriticalAnswer):
            from derivx_cli.pictures.critical import marked_curve

            curve = [marked_curve(study, study.answer.found)]
            self._draw(curve, curve, charts.heading(study.problem), beside_data)
            return
        found = [chart for chart in (charts.errors(study), charts.tangent(study)) if chart]
        if not found:
            raise InputError("there is nothing to draw", "A picture needs a formula.")
        # A terminal has room for one.
        chosen = found[-1] if study.taylor.polynomials else found[0]
        self._draw([chosen], found, charts.heading(study.problem), beside_data)

    def of_range(self, pipeline: Pipeline, beside_data: bool) -> None:
        if self.is_wanted:
            from derivx_cli.pictures import charts

            with pipeline.problem.time_limit():
                found = charts.over_range(pipeline)
            self._draw(found, found, charts.heading(pipeline.problem), beside_data)

    def of_samples(self, table: SampledTable, beside_data: bool) -> None:
        if self.is_wanted:
            from derivx_cli.pictures.samples import MOST_OUTPUTS, charts_of

            found, file = charts_of(table), str(table.problem.options.points)
            self._draw(found, found, "Samples" if file == "-" else Path(file).name, beside_data)
            if len(table.outputs) > MOST_OUTPUTS:
                streams.remark([f"only the first {MOST_OUTPUTS} outputs are drawn"])

    def _draw(
        self, for_terminal: list[Chart], for_file: list[Chart], heading: str, beside_data: bool
    ) -> None:
        if self.file:
            from derivx_cli.pictures.plot_file import save

            save([chart.drawable() for chart in for_file], heading, self.file)
        if self.in_terminal:
            from derivx_cli.pictures.plot_text import colouring, drawn

            stream = sys.stderr if beside_data else sys.stdout
            width = shutil.get_terminal_size().columns
            colour = colouring(for_terminal, stream)
            text = "".join(
                f"{drawn(chart.drawable(), width, stream.encoding, colour)}\n\n"
                for chart in for_terminal
            )
            # Beside data for a program, a picture goes to standard error.
            (streams.note_as_it_is if beside_data else streams.write)(text)
