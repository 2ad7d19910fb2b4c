"""Whether a formula is a set of equations, and which unknowns they define."""

import re
from collections.abc import Collection, Iterable, Sequence

from derivx import limits
from derivx.errors import InputError, clipped, counted, did_you_mean, listed
from derivx.graph.expr import (
    ONE,
    UNKNOWN,
    ZERO,
    Expr,
    in_order,
    is_unknown_call,
    node,
    substitute,
    variable,
)
from derivx.graph.formula import Formula
from derivx.notation.read.tokens import PRIME
from derivx.notation.write.printer import brief

_QUOTIENT_OF_DIFFERENTIALS = r"\bd(?:\*\*)?[2-9]?\*?(\w+)/\(?d\*?\w"  # as printed: d*y/(d*x)


def is_equality(expr: Expr) -> bool:
    return expr.op == "==" and expr.args[2:] == (ONE, ZERO)


def with_unknowns(formula: Formula, of: Sequence[str], declared: Collection[str] = ()) -> Formula:
    """The formula as it is; or, for equations, with the unknowns as its outputs."""
    outputs = list(zip(formula.titles, formula.outputs, strict=True))
    if not of and not _are_equations(outputs, formula):
        return formula
    equations = tuple(_difference(title, value, formula, of) for title, value in outputs)
    if formula.functions and "y'" not in declared:
        formula, equations = _with_y_as_a_variable(formula, equations, of)
    used = frozenset[str]().union(*(equation.names for equation in equations))
    names = tuple(n for n in dict.fromkeys([*formula.names, *sorted(used)]) if n in used)
    unknowns = tuple(of or _likely_unknowns(outputs, formula, used))
    _require_no_differentials(equations, unknowns or names)
    if formula.has_derivatives and len(names) <= len(equations):
        cause = "this equation has no unknown to differentiate"
        raise InputError(cause, "To see whether it holds, give its left side less its right.")
    # The t of x(t) goes first, so that it is not offered as the unknown.
    arguments = {part.args[0].name for part in in_order(equations) if is_unknown_call(part)}
    _require_solvable(len(equations), unknowns, sorted(names, key=lambda n: n not in arguments))

    from derivx.graph.implicit import roots_in_doubles

    return formula._replace(
        outputs=tuple(roots_in_doubles(equations, unknowns)),
        titles=unknowns,
        names=names,
        signature=(),
        definitions={v: n for v, n in formula.definitions.items() if n in formula.intermediates},
        equations=equations,
        unknowns=unknowns,
    )


def _with_y_as_a_variable(
    formula: Formula, equations: tuple[Expr, ...], of: Sequence[str]
) -> tuple[Formula, tuple[Expr, ...]]:
    """y(x) is the usual unknown too, as y is."""
    if of or "y" not in formula.functions:
        return formula, equations
    calls = [part for part in in_order(equations) if part.op.rstrip(PRIME) == f"{UNKNOWN}y"]
    if any(call.op.endswith(PRIME) for call in calls):
        raise differential_equation()
    if len(calls) > 1 or not calls[0].args[0].name:
        return formula, equations
    others = tuple(name for name in formula.functions if name != "y")
    solved = tuple(substitute(each, {calls[0]: variable("y")}) for each in equations)
    if all(calls[0].args[0].name not in each.names for each in solved):
        return formula, equations  # in y(t) + x = 1, it is no function of x
    return formula._replace(functions=others), solved


def differential_equation() -> InputError:
    mend = "derivx does not solve those. Give an equation without derivatives in it."
    return InputError("this is a differential equation", mend)


def _are_equations(outputs: Sequence[tuple[str, Expr]], formula: Formula) -> bool:
    answers = {
        value in formula.equations or title in value.names or _is_product(title, value)
        for title, value in outputs
    }
    if len(answers) > 1:
        mend = "Give the equations alone, and name their unknowns with --of."
        raise InputError("the text holds both an equation and a formula", mend)
    return True in answers


def _likely_unknowns(
    outputs: Sequence[tuple[str, Expr]], formula: Formula, used: frozenset[str]
) -> Iterable[str]:
    """The names that stand on both sides of their =, or else y."""
    if not formula.intermediates.isdisjoint(used):  # a name that looks defined is on both sides too
        return ()
    return [title for title, value in outputs if title in value.names] or {"y"} & used


def _is_product(title: str, value: Expr) -> bool:
    """xy = ... is an equation, unless it only gives x*y a name."""
    is_name = title in value.names or (value.op == "*" and {a.name for a in value.args} == {*title})
    return title in ("xy", "yx") and not is_name


def _require_no_differentials(equations: Sequence[Expr], unknowns: Sequence[str]) -> None:
    for equation in equations:
        for found in re.finditer(_QUOTIENT_OF_DIFFERENTIALS, brief(equation, 500)):
            if found[1] in unknowns:
                raise differential_equation()


def _difference(title: str, value: Expr, formula: Formula, of: Sequence[str]) -> Expr:
    """The left side less the right. A formula that stands alone equals 0."""
    if is_equality(value):
        return node("-", *value.args[:2])
    if _is_product(title, value) and title not in of:
        return node("-", node("*", *map(variable, title)), value)
    if title and (not formula.signature or title in (*of, *value.names)):
        return node("-", variable(title), value)
    return node("-", value, ZERO)


def _require_solvable(count: int, unknowns: Sequence[str], names: Sequence[str]) -> None:
    if count > limits.EQUATIONS:
        raise InputError(f"{count} equations pass the limit of {limits.EQUATIONS}", "Use fewer.")
    if len(names) <= count:
        cause = f"{counted(count, 'equation')} in {counted(len(names), 'name')}"
        mend = "A derivative needs one more name, for the unknowns to depend on."
        raise InputError(f"nothing can vary in {cause}", mend)
    for name in unknowns:
        if name not in names:
            mend = f"{did_you_mean(name, names)}Its names are: {listed(names)}."
            raise InputError(f"the unknown {clipped(name)} is not in the equation", mend)
    if len(set(unknowns)) != count or len(unknowns) != count:
        cause = "this is an equation" if count == 1 else f"these are {count} equations"
        wanted = "the one name that it defines" if count == 1 else f"the {count} that they define"
        example = clipped(",".join(names[-count:]))
        raise InputError(cause, f"Give {wanted} with --of, as in --of {example}.")
