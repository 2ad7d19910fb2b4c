"""The kinds of answer. A study has one, and every format shows it by its kind."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from derivx.exact.derivatives import Exact, Finding
from derivx.exact.digits import Proven
from derivx.graph.expr import in_order
from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.notation.write.printer import brief
from derivx.symbolic.record import Taylor, Written

if TYPE_CHECKING:
    from derivx.exact.critical.record import Critical
    from derivx.uncertainty.budget import Budget


class SymbolicAnswer(NamedTuple):
    """The derivative as a formula, where no point was given."""

    entries: Sequence[Written]
    notes: Sequence[str]
    propagation: Sequence[Written]
    """For each output, the formula of its uncertainty, if inputs have one."""
    warnings: Sequence[str] = ()


class PointAnswer(NamedTuple):
    """Whether the derivative exists, entry by entry, and its digits where they are proven."""

    findings: Sequence[Finding] = ()
    proven: Sequence[Proven] | None = None
    is_found: bool = True
    """Whether there is a derivative to give, proven or estimated."""
    on_break: bool = False
    warnings: Sequence[str] = ()
    is_estimated: bool = False
    """Whether a floating-point method gives the answer, since the exact one does not run."""


class BudgetAnswer(NamedTuple):
    """Each output with its uncertainty. Where the gradient does not exist, there is no budget."""

    budgets: Sequence["Budget"]
    has_correlations: bool
    warnings: Sequence[str] = ()


class CriticalAnswer(NamedTuple):
    """Where a derivative is zero or missing, and what its sign shows between those points."""

    found: "Critical"
    notes: Sequence[str]
    warnings: Sequence[str]


Answer = SymbolicAnswer | PointAnswer | Taylor | BudgetAnswer | CriticalAnswer


def proven_answer(exact: Exact) -> PointAnswer:
    findings, layout = exact.findings, exact.layout
    numbers = [entry.number for entry in findings if entry.number]
    if len(numbers) < len(findings):
        return PointAnswer(findings, None, False, exact.on_break)
    warnings = []
    if exact.on_break and layout.is_joint:
        mixed = " The mixed ones hold if it does." if layout.is_hessian else ""
        warnings.append(
            "the point lies on a break of the formula. The partial derivatives along each"
            f" variable are proven, but they do not prove that a {layout.kind} exists.{mixed}"
        )
    if bound := next((entry for entry in numbers if entry.is_bound), None):
        warnings.append(bound.warning)
    if not all(entry.fits_double or entry.is_bound for entry in numbers):
        warnings.append("the derivative is beyond the range of doubles: read it as a decimal.")
    return PointAnswer(findings, numbers, True, exact.on_break, warnings)


def sentence(name: str, entry: Finding, layout: Layout) -> str:
    """Why the entry `name` has no derivative."""
    if entry.status == "undecided":
        is_whole = layout.is_scalar or entry.is_joint
        return f"{'Undecided' if is_whole else f'{name} is undecided'}: {entry.reason}."
    if not layout.order:
        subject = "value" if name in ("f", "value") else f"value of {name}"
    elif layout.order == entry.order == 1:
        subject = "derivative" if layout.is_scalar else name
    else:
        subject = f"derivative of order {entry.order}"
        subject += "" if layout.is_scalar and not layout.chosen else f", so no {name}"
    return f"No {subject}: {entry.reason}."


def real_root_hint(formula: Formula, entry: Finding) -> str:
    """x**(1/3) has no value below 0, where most people expect the real cube root."""
    if entry.status not in ("outside", "edge"):
        return ""
    for power in in_order(formula.outputs):
        exponent = power.args[1].rational if power.op == "**" else None
        if exponent and exponent.denominator in range(3, 100, 2) and brief(power) in entry.reason:
            base, degree = brief(power.args[0], 30), exponent.denominator
            root = f"cbrt({base})" if degree == 3 else f"nthroot({base}, {degree})"
            root += "" if exponent.numerator == 1 else f"**{exponent.numerator}"
            return f" For the real root of a negative number, write {root}."
    return ""
