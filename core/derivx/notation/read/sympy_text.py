"""Text that is read by SymPy's own parser. This runs as a job, since that may hang.

The parser calls `eval`, so the text must first pass `guarded`: only numbers, operators, tuples,
variables with names of our making, and calls of the listed functions.
"""

import ast
import re
import warnings
from collections.abc import Collection, Iterator

import sympy
from sympy.parsing.sympy_parser import auto_number, parse_expr

from derivx.errors import InputError, clipped
from derivx.graph.formula import Formula
from derivx.notation.read.from_sympy import formula_from
from derivx.notation.read.sympy_names import callable_names

_CONSTANTS = ("E", "I", "pi", "oo", "zoo", "nan", "EulerGamma", "GoldenRatio")
_BUILDERS = (
    *("Piecewise", "Rational", "Integer", "Float", "Matrix", "Lambda", "Derivative", "Pow"),
    *("Sum", "Product", "sqrt", "cbrt", "root", "real_root", "ln", "hyper", "E1", "Li"),
    *("Eq", "Ne", "Lt", "Le", "Gt", "Ge", "Add", "Mul", "LambertW", "Heaviside"),
)


def real_root(radicand: object, degree: object) -> object:
    """Unevaluated, SymPy's own is a thicket of cases."""
    return sympy.Function("_nthroot")(radicand, degree)


_FUNCTIONS = {
    **{name: getattr(sympy, name) for name in (*callable_names(), *_BUILDERS)},
    **{"abs": sympy.Abs, "max": sympy.Max, "min": sympy.Min, "S": lambda value: value},
    "real_root": real_root,
    "diff": sympy.Derivative,
}
_NODES = (
    *(ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Tuple, ast.List, ast.Load),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.Mod, ast.FloorDiv, ast.BitAnd, ast.BitOr),
    *(ast.USub, ast.UAdd, ast.Invert, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq),
)
_NAME = re.compile(r"(?<![\w.])(?:(?:sympy|sym|sp)\.)?([^\W\d]\w*(?:\[[0-9]+\])?)(\s*\()?")


def guarded(text: str, declared: Collection[str] = ()) -> tuple[str, dict[str, str]]:
    """The code that is safe to evaluate, and the name that each of its variables stands for."""
    variables: dict[str, str] = {}

    def renamed(found: re.Match[str]) -> str:
        name = found[1]
        if found[2] or name in ("True", "False") or (name in _CONSTANTS and name not in declared):
            return name + (found[2] or "")
        return variables.setdefault(name, f"v{len(variables)}")

    lines = (line.partition("#")[0] for line in text.replace("^", "**").splitlines())
    code = _NAME.sub(renamed, " ".join(lines).strip())
    try:
        tree = ast.parse(code, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = f"this is not SymPy's notation: {getattr(error, 'msg', 'it is too deep')}"
        raise InputError(cause, "Write one expression, with * in every product.") from None
    _require_safe(tree, {*variables.values(), *_CONSTANTS})
    return code, {short: name for name, short in variables.items()}


def _require_safe(tree: ast.AST, values: Collection[str]) -> None:
    """`values` are the names that may stand without being called."""
    called = {part.func for part in ast.walk(tree) if isinstance(part, ast.Call)}
    for part in ast.walk(tree):
        if isinstance(part, ast.Name):
            if part.id not in (_FUNCTIONS if part in called else values):
                mend = "Write * for a product. 'derivx functions' lists the functions."
                raise InputError(f"unknown function {clipped(part.id)}", mend)
        elif isinstance(part, ast.Constant) and isinstance(part.value, complex):
            raise InputError("an imaginary number is not real", "derivx takes real functions only.")
        elif not _is_allowed(part):
            cause = "only numbers, names, operators, tuples and calls may stand in SymPy's notation"
            raise InputError(cause, "Remove any quotes, dots, keywords and indices.")


def _is_allowed(part: ast.AST) -> bool:
    if isinstance(part, ast.Call):
        return isinstance(part.func, ast.Name)
    if isinstance(part, ast.Constant):
        return isinstance(part.value, int | float)
    if isinstance(part, ast.BinOp):  # a tuple times a number is a very long tuple
        return not any(isinstance(side, ast.Tuple | ast.List) for side in (part.left, part.right))
    return isinstance(part, _NODES)


def read(text: str, declared: Collection[str]) -> Iterator[Formula]:
    title = re.match(r"\s*([^\W\d]\w*)\s*=(?!=)", text)
    with warnings.catch_warnings(action="ignore"):  # Python's and SymPy's, of odd input
        value = _evaluated(*guarded(text[title.end() :] if title else text, declared))
        is_condition = getattr(value, "is_Relational", False) or getattr(value, "is_Boolean", False)
        if is_condition and not isinstance(value, sympy.Eq):
            cause = "this is a comparison, and derivx needs a formula"
            raise InputError(cause, "Use it in Piecewise.")
        is_further = "Derivative" in text  # diff is worked out as written, as in any notation
        formula = formula_from(value)._replace(symbols={}, is_differentiated_further=is_further)
    yield formula._replace(titles=(title[1],)) if title and len(formula.outputs) == 1 else formula


def _evaluated(code: str, variables: dict[str, str]) -> object:
    symbols = {short: sympy.Symbol(name) for short, name in variables.items()}
    shared = {name: getattr(sympy, name) for name in (*_CONSTANTS, "And", "Or", "Not")}
    namespace = {"__builtins__": {}, **shared, **_FUNCTIONS}
    try:
        with sympy.evaluate(False):
            value = parse_expr(code, symbols, (auto_number,), namespace, evaluate=False)
        for part in sympy.flatten([value]):
            hash(part)  # unevaluated, sin([1]) is built without complaint, and fails only here
    except Exception as error:  # SymPy fails in many ways
        cause = f"SymPy cannot read the formula: {clipped(str(error).strip(), 100)}"
        raise InputError(cause, "Check the arguments of its functions.") from None
    return value
