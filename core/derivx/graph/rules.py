"""The catalogue's rules, applied to the arguments of a call."""

import ast
from collections.abc import Mapping
from functools import cache, lru_cache

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import (
    ARITHMETIC,
    COMPARISONS,
    ONE,
    PI,
    ZERO,
    E,
    Expr,
    choose,
    is_unknown_call,
    node,
    number,
    simplified,
    substitute,
    variable,
)

# By the names of their classes, so that `ast` need not be loaded before a rule is.
_OPERATORS = {
    **{"Add": "+", "Sub": "-", "Mult": "*", "Div": "/", "Pow": "**"},
    **{"Lt": "<", "LtE": "<=", "Gt": ">", "GtE": ">=", "Eq": "==", "NotEq": "!="},
}


@cache
def template(rule: str) -> Expr:
    """A rule as a graph. Rules are written in Python's syntax, with whole numbers only."""
    names = {"pi": PI, "e": E}
    for statement in ast.parse(rule).body:
        assert isinstance(statement, ast.Assign | ast.Expr)
        result = _graph(statement.value, names)
        if isinstance(statement, ast.Assign):
            names[ast.unparse(statement.targets[0])] = result
    return result


def _graph(tree: "ast.expr", names: Mapping[str, Expr]) -> Expr:
    def parts(*trees: ast.expr) -> list[Expr]:
        return [_graph(part, names) for part in trees]

    match tree:
        case ast.Constant(int(value)):
            return number(value)
        case ast.Name(name):
            return names.get(name) or variable(name)
        case ast.UnaryOp(ast.USub(), operand):
            return node("neg", *parts(operand))
        case ast.BinOp(left, operator, right):
            return node(_OPERATORS[type(operator).__name__], *parts(left, right))
        case ast.Compare(left, [comparison], [right]):
            return node(_OPERATORS[type(comparison).__name__], *parts(left, right), ONE, ZERO)
        case ast.IfExp(test, yes, no) | ast.Call(ast.Name("where"), [test, yes, no]):
            return choose(*parts(test, yes, no))
        case ast.Call(ast.Name(name), arguments):
            return node(name, *parts(*arguments))
    raise ValueError(f"{ast.unparse(tree)} cannot stand in a rule")


def _arguments(call: Expr) -> dict[str, Expr]:
    return dict(zip(FUNCTIONS[call.op].parameters, call.args, strict=True))


@lru_cache(maxsize=4096)
def applied(rule: str, call: Expr) -> Expr:
    """A rule with the call's arguments put in, unsimplified, so that it keeps its domain."""
    return substitute(template(rule), _arguments(call))


def definition(call: Expr) -> Expr:
    return applied(FUNCTIONS[call.op].definitions[0], call)


def ball_extras(call: Expr) -> list[Expr]:
    return [applied(rule, call) for rule in FUNCTIONS[call.op].ball_extras]


def has_slopes(expr: Expr) -> bool:
    if expr.op in FUNCTIONS:
        return bool(FUNCTIONS[expr.op].slopes)
    return expr.op == "**" or is_unknown_call(expr)


@lru_cache(maxsize=4096)
def slopes(expr: Expr) -> list[tuple[Expr, Expr]]:
    """Each argument of a power or a call, with the derivative in it."""
    if is_unknown_call(expr):
        return [(expr.args[0], node(f"{expr.op}'", *expr.args))]
    if expr.op == "**":
        base, exponent = expr.args
        pairs = []
        if base.names:
            pairs.append((base, exponent * base ** (exponent - 1)))
        if exponent.names and base.rational != 0:
            pairs.append((exponent, expr if base.op == "e" else expr * node("log", base)))
    else:
        entry, values = FUNCTIONS[expr.op], _arguments(expr)
        rules = [substitute(template(rule), values, simplified) for rule in entry.slopes]
        pairs = list(zip(expr.args[entry.order_count :], rules, strict=True))
    if zero := _where_infinitely_steep(expr):
        from derivx.graph.flats import cut_off

        pairs = [
            (argument, cut_off(slope, zero, argument, _definition_alone))
            for argument, slope in pairs
        ]
    return [(argument, slope) for argument, slope in pairs if slope is not ZERO]


def _where_infinitely_steep(expr: Expr) -> Expr | None:
    """A formula that is 0 where a power or a call has a value, but may have no finite slope."""
    if expr.op == "**":
        exponent = expr.args[1].rational
        is_steep = exponent is None or 0 < exponent.numerator < exponent.denominator
        return expr.args[0] if is_steep else None
    rule = FUNCTIONS[expr.op].steep_border
    return applied(rule, expr) if rule else None


def breaks_as_defined(expr: Expr) -> bool:
    """Whether it is a call that is known only through its definition, as abs(x) is."""
    entry = FUNCTIONS.get(expr.op)
    return bool(entry and entry.definitions and not entry.ball)


def _definition_alone(expr: Expr) -> Expr | None:
    return definition(expr) if breaks_as_defined(expr) else None


def inputs(expr: Expr) -> tuple[Expr, ...]:
    """The nodes through which a change reaches this one.

    A function without a slope of its own is its definition. The test of a `where` only picks a
    branch, so it passes on no change.
    """
    if not expr.args or expr.op in ARITHMETIC:
        return expr.args
    if has_slopes(expr):
        return tuple(argument for argument, _ in slopes(expr))
    if expr.op in FUNCTIONS:
        return (definition(expr),)
    return expr.args[2:] if expr.op in COMPARISONS else expr.args
