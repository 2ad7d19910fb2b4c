"""A study as callers of the library see it."""

from collections.abc import Iterator, Mapping
from typing import Any

from derivx.study.fields import FIELDS
from derivx.study.study import Study


class Fields(dict[str, Any]):
    """A dictionary whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


_OF_OBJECTS = ("methods", "sweep", "uncertainty", "explain", "critical")


def _as_fields(value: Any) -> Any:
    if isinstance(value, dict):
        return Fields({key: _as_fields(item) for key, item in value.items()})
    return list(map(_as_fields, value)) if isinstance(value, list) else value


class Result(Mapping[str, Any]):
    """The fields of the JSON format, as attributes and as keys. Each is computed when read."""

    def __init__(self, study: Study) -> None:
        _ = study.at_point  # bad input raises here, not when a field is read
        self._study = study
        self._read: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._read:
            with self._study.problem.time_limit():
                value = FIELDS[name](self._study)
            self._read[name] = _as_fields(value) if name in _OF_OBJECTS else value
        return self._read[name]

    def __getattr__(self, name: str) -> Any:
        if name not in FIELDS:
            raise AttributeError(name)
        return self[name]

    @property
    def sympy(self) -> Any:
        """The symbolic derivative for SymPy: an expression or an Array; None if there is none."""
        import sympy

        from derivx.notation.write.to_sympy import ToSympy

        study = self._study
        if not (study.formula and self["symbolic"]):
            return None
        bridge = ToSympy(study.formula.symbols)
        shaped = study.layout.shaped([bridge.value(entry.expr) for entry in study.symbolic.entries])
        return sympy.Array(shaped) if isinstance(shaped, list) else shaped

    def __iter__(self) -> Iterator[str]:
        return iter(FIELDS)

    def __len__(self) -> int:
        return len(FIELDS)

    def __dir__(self) -> list[str]:
        return [*FIELDS, "sympy"]

    def __reduce__(self) -> tuple[Any, ...]:
        return Fields, (dict(self),)

    def __repr__(self) -> str:
        shown = ["status", "derivative", "decimal"] if self.at else ["symbolic"]
        shown = ["status", "critical"] if self.critical else shown
        return f"Result({', '.join(f'{name}={self[name]!r}' for name in shown)})"
