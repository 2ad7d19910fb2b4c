"""Critical points as the JSON field `critical`."""

from typing import Any

from derivx.exact.critical.record import Critical, Extreme, Figure
from derivx.exact.digits import if_finite
from derivx.notation.write.printer import show


def _number(figure: Figure | None) -> dict[str, Any] | None:
    if figure is None:
        return None
    proven, closed = figure
    return {
        "double": if_finite(proven.double),
        "decimal": proven.decimal,
        "closed_form": closed and show(closed),
    }


def _extreme(extreme: Extreme | None) -> dict[str, Any] | None:
    return extreme and {
        "value": _number(extreme.value),
        "taken": [
            part._asdict() | {"start": _number(part.start), "end": _number(part.end)}
            for part in extreme.taken
        ],
        "approached": [*map(_number, extreme.approached)],
        "tie_proven": extreme.is_tie_proven,
    }


def critical_fields(found: Critical) -> dict[str, Any]:
    points = [
        {"x": _number(x), "value": _number(value), "kind": kind, "also": also or None}
        for x, value, kind, also, _ in found.points
    ]
    stretches = [
        {"start": _number(start), "end": _number(end), "kind": kind, "reason": reason or None}
        for start, end, kind, reason in found.spans
    ]
    return {
        "start": _number(found.start),
        "end": _number(found.end),
        "complete": found.is_complete,
        "points": points,
        "stretches": stretches,
        "largest": _extreme(found.largest),
        "smallest": _extreme(found.smallest),
        "slope_bound": found.bound and found.bound.decimal,
        "lipschitz": found.bound and found.bound.is_lipschitz,
    }
