"""The floating-point methods on a page for people: the sweep and the table of methods."""

import math
from collections.abc import Iterator, Sequence

from derivx.errors import listed
from derivx.numeric.grids import exact_weights
from derivx.numeric.lines import Line, Trend
from derivx.numeric.methods import EXACT
from derivx.study.study import Study
from derivx_cli.formats.shared.document import Cell, Fact, PageTable

MOST_ENTRIES = 40  # beyond this, a page would be buried. JSON and CSV hold everything.
_MOST_FAILURES = 3  # that are named for one method
Column = tuple[str, list[Cell]]
"""A heading, and the cells below it."""


def double(value: float) -> str:
    return repr(value + 0.0)  # the sum turns -0.0 into 0.0


def _rough(value: float | None) -> Cell:
    if value is None or math.isnan(value):
        return Cell("-")
    return Cell(f"{value:.1e}" if value else "0")


def _titled(study: Study, title: str) -> str:
    if not study.at_point.is_found:
        return f"{title}: what floating point would claim, although the status is {study.status}"
    return f"{title}, in single precision" if study.options.is_single else title


def _first_wrong_digit(text: str, right_digits: int | None) -> int:
    """Its place in the text of a number. If no digit is right, the sign is not trusted either."""
    if right_digits is None:
        return len(text)
    mantissa = text.partition("e")[0]
    digits = [at for at, character in enumerate(mantissa) if character.isdigit()]
    leading_zeros = len(mantissa) - len(mantissa.lstrip("-0."))
    significant = [at for at in digits if at >= leading_zeros] or digits
    if right_digits >= len(significant):
        return len(text)
    return significant[right_digits] if right_digits else 0


def _marked(line: Line) -> Cell:
    """A single derivative, split at its first wrong digit."""
    text = double(line.derivative[0])
    cut = _first_wrong_digit(text, line.right_digits)
    return Cell(text[:cut], wrong=text[cut:])


def _step_column(steps: Sequence[float]) -> list[Cell]:
    are_short = all(float(f"{h:.0e}") == h for h in steps)
    return [Cell(f"{h:.0e}" if are_short else f"{h:.6g}") for h in steps]


def _table(title: str, columns: Sequence[Column], legend: str = "") -> PageTable:
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    return PageTable(title, [heading for heading, _ in columns], rows, legend)


def stencils(study: Study) -> Iterator[Fact]:
    """The weights of a stencil that the user gave. Chosen partials each have their own."""
    if study.layout.chosen:
        return
    for method in study.methods:
        if (grid := method.grid) and grid.offsets:
            weights = exact_weights(grid, study.layout.order)
            each = ", ".join(str(weights.get(offset, 0)) for offset in grid.offsets)
            where = ", ".join(map(str, grid.offsets))
            yield Fact(method.name, f"weights {each} at offsets {where}; order {grid.accuracy}")


def sweep(study: Study) -> Iterator[PageTable]:
    """A single derivative is shown at each step; of several, only the worst error."""
    steps, trends = study.sweep.steps, study.sweep.trends
    is_scalar, is_proven = study.layout.is_scalar, bool(study.at_point.proven)
    has_rows = trends and study.shown_lines and len(steps) > 1
    if not (has_rows and (is_scalar or is_proven)):
        return
    columns = [("h", _step_column(steps))]
    columns += [(name, _trend_column(trend, is_scalar)) for name, trend in trends.items()]
    legend = []
    if is_scalar and is_proven:
        legend.append("Wrong digits are {wrong}.")
    if any(trend.best for trend in trends.values()):
        legend.append("* marks each method's best step.")
    if len(trends) == 1 and is_proven:  # one method leaves room for how its error falls
        (trend,) = trends.values()
        if is_scalar:
            columns.append(("error", [_rough(line.error) for line in trend.lines]))
        ratios = ["-" if ratio is None else f"{ratio:.4g}" for ratio in trend.ratios]
        columns.append(("ratio", [*map(Cell, ratios)]))
        legend += _theory(trend)
    yield _table(_titled(study, _sweep_title(study)), columns, " ".join(legend))


def _sweep_title(study: Study) -> str:
    if not study.at_point.is_found:
        return "Sweep"
    if study.layout.is_scalar:
        return "Sweep over the step h"
    return "Sweep over the step h: the worst error"


def _trend_column(trend: Trend, is_scalar: bool) -> list[Cell]:
    cells = []
    for line in trend.lines:
        cell = _marked(line) if is_scalar else _rough(line.error)
        cells.append(cell._replace(is_best=line is trend.best))
    return cells


def _theory(trend: Trend) -> Iterator[str]:
    yield "The ratio is the error above over this one."
    if trend.predicted_step:
        step, bound = trend.predicted_step, trend.predicted_error
        yield f"The predicted best h is {step:.1e}, with an error below {bound:.1e}."


def _steps(steps: Sequence[float] | None) -> Cell:
    """One step, or the range of the sizes of several."""
    if not steps:
        return Cell("-")
    if len(steps) == 1:
        return _rough(steps[0])
    sizes = [abs(step) for step in steps]
    least, most = _rough(min(sizes)).text, _rough(max(sizes)).text
    return Cell(least if least == most else f"{least} to {most}")


def _method_row(study: Study, line: Line) -> dict[str, Cell]:
    trend = study.sweep.trends.get(line.method.name)
    return {
        "method": Cell(line.method.name),
        "derivative": _marked(line),
        "step": _steps(line.step),
        "error": _rough(line.error),
        "estimate": _rough(line.estimate),
        "order": Cell(f"{trend.order:.2f}" if trend and trend.order else "-"),
        "calls": Cell(str(line.evaluations)),
    }


def _method_columns(study: Study) -> list[str]:
    """Those that have something to say."""
    is_shown = {
        "method": True,
        "derivative": study.layout.is_scalar,
        "step": True,
        "error": bool(study.at_point.proven),
        "estimate": any(method.has_estimate for method in study.methods),
        "order": any(trend.order for trend in study.sweep.trends.values()),
        "calls": True,
    }
    return [name for name in is_shown if is_shown[name]]


def _methods_title(study: Study) -> str:
    has_steps = any(line.step for line in study.shown_lines)
    given = study.options.steps if has_steps else ()
    if len(given) == 1 or not study.at_point.is_found:
        return "Methods"
    return "Methods, each at the best step given" if given else "Methods, each at its own step"


def methods(study: Study) -> Iterator[PageTable]:
    if not study.shown_lines:
        return
    rows = [_method_row(study, line) for line in study.shown_lines]
    if EXACT in study.methods and (proven := study.at_point.proven):
        exact = {
            "method": Cell(EXACT.name),
            "derivative": Cell(proven[0].short),
            "error": Cell("0"),
            "calls": Cell(str(study.layout.passes)),
        }
        rows.append(exact)
    columns = []
    for name in _method_columns(study):
        heading = "worst error" if name == "error" and not study.layout.is_scalar else name
        columns.append((heading, [row.get(name, Cell("-")) for row in rows]))
    yield _table(_titled(study, _methods_title(study)), columns, " ".join(_failures(study)))


def _failures(study: Study) -> Iterator[str]:
    """Those that no table on the page shows."""
    if study.layout.is_scalar:
        return
    shown = set(_shown_entries(study))
    for line in study.shown_lines:
        lost = [i for i, v in enumerate(line.derivative) if not (math.isfinite(v) or i in shown)]
        if lost:
            names = listed([study.layout.names[index] for index in lost], _MOST_FAILURES)
            yield f"{line.method.name} gives no finite number for {names}."


def _shown_entries(study: Study) -> Sequence[int]:
    """All, if methods were asked for. Otherwise those for which they claim what does not exist."""
    if study.asked:
        return range(len(study.layout.names))
    missing = [i for i, entry in enumerate(study.at_point.findings) if entry.status != "ok"]
    return missing if len(missing) <= MOST_ENTRIES else ()


def each_entry(study: Study) -> Iterator[PageTable]:
    layout, lines = study.layout, study.shown_lines
    if lines and not layout.is_scalar and (shown := _shown_entries(study)):
        columns = [("entry", [Cell(layout.names[index]) for index in shown])]
        for line in lines:
            columns.append((line.method.name, [Cell(double(line.derivative[i])) for i in shown]))
        title = "Each entry" if len(shown) == len(layout.names) else "Entries that fail"
        yield _table(_titled(study, title), columns)
