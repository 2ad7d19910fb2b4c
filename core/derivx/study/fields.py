"""A study as the fields of the JSON format."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from derivx.exact.digits import if_finite
from derivx.graph.layout import Layout
from derivx.numeric.grids import exact_weights
from derivx.numeric.methods import EXACT
from derivx.study.answer import CriticalAnswer
from derivx.study.study import Study
from derivx.symbolic.record import Written

SCHEMA = 1


def _one_or_all(values: Sequence[float | None]) -> Any:
    finite = [if_finite(value) for value in values]
    return finite[0] if len(finite) == 1 else finite


def _shaped(study: Study, flat: Sequence[float]) -> Any:
    return study.layout.shaped([if_finite(value) for value in flat])


def _as_asked(study: Study) -> Layout:
    """Along a curve, the layout that is computed has the slopes for its outputs."""
    curve = study.problem.curve
    return curve.layout() if curve else study.layout


def _value(study: Study) -> Any:
    if not study.problem.point or study.problem.curve:
        return None
    return _one_or_all([value and value.double for value in study.values])


def _derivative(study: Study) -> Any:
    if study.at_point.proven:
        return _shaped(study, [entry.double for entry in study.at_point.proven])
    best = study.estimates.best if study.at_point.is_found else None
    return best and _shaped(study, best.derivative)


def _decimal(study: Study) -> Any:
    proven = study.at_point.proven
    return proven and study.layout.shaped([number.decimal for number in proven])


def _methods(study: Study) -> list[dict[str, Any]]:
    found = []
    for line in study.estimates.lines:
        fields = {
            "method": line.method.name,
            "step": line.step and _one_or_all(line.step),
            "derivative": _shaped(study, line.derivative),
            "error": line.error,
            "estimate": line.estimate,
            "evaluations": line.evaluations,
        }
        if (grid := line.method.grid) and grid.offsets and not study.layout.chosen:
            weights = exact_weights(grid, study.layout.order)
            fields |= {
                "offsets": list(map(str, grid.offsets)),
                "weights": [str(weights.get(offset, 0)) for offset in grid.offsets],
                "order": grid.accuracy,
            }
        if line.value:
            fields["value"] = _one_or_all(line.value)
        if trend := study.sweep.trends.get(line.method.name):
            best = trend.best
            fields |= {
                "observed_order": trend.order,
                "best_step": best and best.step and best.step[0],
                "best_error": best and best.error,
                "predicted_step": trend.predicted_step,
                "predicted_error": trend.predicted_error,
            }
        found.append(fields)
    if EXACT in study.methods and study.problem.point:
        exact = {"method": EXACT.name, "step": None, "derivative": _derivative(study)}
        error = 0.0 if study.at_point.proven else None
        found.append(exact | {"error": error, "estimate": None, "evaluations": study.layout.passes})
    return found


def _sweep(study: Study) -> list[dict[str, Any]]:
    steps, trends, _ = study.sweep
    if not trends:
        return []
    ratios = {method: trend.ratios for method, trend in trends.items()}
    return [
        {
            "step": step,
            **{m: _shaped(study, trend.lines[row].derivative) for m, trend in trends.items()},
            "errors": {method: trend.lines[row].error for method, trend in trends.items()},
            "ratios": {method: if_finite(each[row]) for method, each in ratios.items()},
        }
        for row, step in enumerate(steps)
    ]


def _failures(study: Study) -> list[dict[str, Any]]:
    if not study.failure:
        return []
    pairs = list(zip(study.layout.names, study.at_point.findings, strict=False))
    if study.taylor.failure and study.at_point.is_found:
        pairs = [study.taylor.failure]
    return [
        {"entry": name, "status": entry.status, "left": entry.left, "right": entry.right}
        for name, entry in pairs
        if entry.status != "ok"
    ]


def _texts(study: Study, entries: Sequence[Written | None]) -> Any:
    return study.layout.shaped([entry and entry.text for entry in entries]) if entries else None


def _by_output(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else items or None


def _double(value: Decimal | None) -> float | None:
    return None if value is None else if_finite(float(value) + 0.0)


def _uncertainty(study: Study) -> Any:
    found: list[dict[str, Any]] = [{"formula": formula.text} for formula in study.propagation]
    for budget in study.budgets:
        from derivx.uncertainty.rounding import reported

        lines = [
            {k: v if k == "name" else _double(v) for k, v in line._asdict().items()}
            for line in budget.inputs
        ]
        found.append(
            {
                "combined": _double(budget.combined),
                "second_order": _double(budget.second_order),
                "reported": reported(budget.value, budget.combined),
                "budget": lines,
                "correlations": [*map(_double, budget.correlations)],
            }
        )
    return _by_output(found)


def _working(study: Study) -> list[dict[str, Any]]:
    return [
        {"title": part.title, "columns": [*part.header], "rows": part.texts, "notes": [*part.notes]}
        for part in study.working
    ]


def _critical(study: Study) -> dict[str, Any] | None:
    if not study.options.critical:
        return None
    from derivx.study.critical_fields import critical_fields

    assert isinstance(study.answer, CriticalAnswer)
    return critical_fields(study.answer.found)


def _notes(study: Study) -> list[str]:
    notes = [*study.problem.source.notes, *study.symbolic.notes, *study.taylor.notes]
    if study.options.critical and isinstance(study.answer, CriticalAnswer):
        notes += study.answer.notes
    return notes


def _warnings(study: Study) -> list[str]:
    _ = study.estimates, study.sweep, study.symbolic, study.at_point, study.code  # all are shown
    return study.warnings


FIELDS: dict[str, Callable[[Study], Any]] = {
    "schema": lambda study: SCHEMA,
    "formula": lambda study: study.problem.source.text,
    "notation": lambda study: study.formula and study.formula.notation,
    "at": lambda study: {name: given.text for name, given in study.problem.given.items()},
    "wrt": lambda study: list(_as_asked(study).wrt),
    "outputs": lambda study: list(_as_asked(study).outputs),
    "order": lambda study: _as_asked(study).order,
    "side": lambda study: study.options.side,
    "status": lambda study: study.status,
    "message": lambda study: study.message,
    "value": _value,
    "derivative": _derivative,
    "decimal": _decimal,
    "left": lambda study: study.failure and study.failure[1].left,
    "right": lambda study: study.failure and study.failure[1].right,
    "failures": _failures,
    "methods": _methods,
    "sweep": _sweep,
    "symbolic": lambda study: _texts(study, study.symbolic.entries),
    "notes": _notes,
    "closed_form": lambda study: _texts(study, study.symbolic.closed),
    "taylor": lambda study: _by_output(study.taylor.texts),
    "taylor_powers": lambda study: list(map(list, study.taylor.powers)) or None,
    "taylor_polynomial": lambda study: _by_output([p.text for p in study.taylor.polynomials]),
    "taylor_filled": lambda study: _by_output([p.text for p in study.taylor.filled]),
    "uncertainty": _uncertainty,
    "explain": lambda study: _working(study) if study.options.explain else None,
    "code": lambda study: study.code and study.code.text,
    "warnings": _warnings,
    "traced": lambda study: study.problem.source.is_code and study.formula is not None,
    "critical": _critical,
}
