"""Every function that the bridge lists means what it means to SymPy, and no misuse crashes."""

import random
from itertools import chain

import pytest
import sympy as sp
from graph_values import ARGUMENTS, close_to, real_or_none, value_of
from sympy.codegen import cfunctions, numpy_nodes

from derivx import InputError, differentiate
from derivx.catalogue import FUNCTIONS
from derivx.notation.read import sympy_names, sympy_text
from derivx.notation.read.from_sympy import formula_from, from_sympy
from derivx.notation.read.reading import parse
from derivx.notation.write.printer import show, show_formula
from derivx.notation.write.to_sympy import ForAlgebra, ToSympy
from oracle import UndefinedError

x, y, u, v, w, z = sp.symbols("x y u v w z")
# These take truth values or no arguments, or are not made by calling their class.
BY_HAND = {
    "EulerGamma": [sp.EulerGamma],
    "GoldenRatio": [sp.GoldenRatio],
    "BooleanTrue": [sp.true],
    "BooleanFalse": [sp.false],
    "Not": [sp.Not(u > 1, evaluate=False)],
    "And": [sp.And(u > 1, v > 1)],
    "Or": [sp.Or(u > 1, v > 1)],
    "ITE": [sp.ITE(u > 1, v > 1, v < 0)],
    "Heaviside": [sp.Heaviside(u, v), sp.Heaviside(u)],
    "hyp0f0": [sp.hyper([2], [2], u)],
    "hyp1f0": [sp.hyper([v, 2], [2], u / 10)],
}


def sympy_class(name):
    found = (getattr(module, name, None) for module in (sp, cfunctions, numpy_nodes))
    return next((kind for kind in found if isinstance(kind, type)), None)


LISTED = {
    *sympy_names.RULES,
    *((name, 2) for name in (*sympy_names.FOLDS, *sympy_names.CANCELLED)),
    *(key for key in sympy_names.ENTRIES if sympy_class(key[0])),
}


def unevaluated(name, symbols):
    return sp.Basic.__new__(sympy_class(name), *symbols)


def sympy_value(expression, point):
    value = expression.subs(point).doit()
    if value in (sp.true, sp.false):
        return int(bool(value))
    if isinstance(value, sp.jn):  # evalf gives it the wrong sign below 0
        value = value.expand(func=True)
    # Some classes have no numbers of their own, but can say what they stand for.
    rewritten = (value.rewrite(target) for target in (sp.erfinv, sp.log))
    for form in chain([value, value.expand(func=True)], rewritten):
        if (number := form.evalf()).is_Number:
            return number
    return sp.nan


@pytest.mark.parametrize(("name", "count"), sorted(LISTED))
def test_a_listed_function_has_sympys_values(name, count):
    is_by_hand = name in BY_HAND
    symbols = (u, v) if is_by_hand else (u, v, w, z)[:count]
    compared = 0
    for expression in BY_HAND.get(name) or [unevaluated(name, symbols)]:
        for arguments in ARGUMENTS[len(symbols)]:
            point = dict(zip(symbols, map(sp.Rational, arguments.split(",")), strict=True))
            if count == 2 and not is_by_hand:  # an order may have to be a plain number
                expression = unevaluated(name, (point[u], v))
            try:
                found = value_of(from_sympy(expression), **{str(s): n for s, n in point.items()})
            except (InputError, UndefinedError):
                continue
            expected = real_or_none(sympy_value, expression, point)
            if expected is not None:
                assert found == close_to(expected), arguments
                compared += 1
    assert compared >= 2


def test_every_function_that_an_entry_names_exists():
    named = [entry.sympy for entry in FUNCTIONS.values() if isinstance(entry.sympy, str)]
    assert [name for name in named if name and not hasattr(sp, name)] == []


def read(text, declared=()):
    (formula,) = sympy_text.read(text, declared)
    return formula


ODD = ["x", "2", "-1", "0.5", "(x, 1, 2)", "[1, 2]", "()", "x > 0", "True", "oo", "nan", "I"]
ODD += ["Matrix([x, y])", "Lambda(x, x)", "(x, x > 0)", "(x, y)", "-nan*2", "Add(True, x)", "Not()"]


@pytest.mark.filterwarnings("error")
def test_any_call_gives_a_formula_or_a_refusal():
    draw = random.Random(0)
    for name in sorted(sympy_text._FUNCTIONS):
        for count in range(6):
            for arguments in (["x"] * count, draw.choices(ODD, k=count)):
                try:
                    assert show_formula(read(f"{name}({', '.join(arguments)})"))
                except InputError as error:
                    assert error.cause and error.mend


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("real_root(x, 3) + abs(x)", "nthroot(x, 3) + abs(x)"),
        ("f = sp.sin(x)^2  # a remark", "f = sin(x)**2"),
        ("f = [x, y]", "[x, y]"),
        ("x[1]*E + e", "e + math.e*x[1]"),
        ("Derivative(x**3, x, 2)", "diff(x**3, x, 2)"),
        ("Sum(x**k, (k, 2, 2))", "x**2"),
    ],
)
def test_reads_sympys_text(text, shown):
    assert show_formula(read(text)) == shown


def test_a_declared_name_is_no_constant_of_sympys():
    assert read("E*I", ["E", "I"]).names == ("E", "I")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("real_root(x)", "SymPy cannot read"),
        ("sin([x])", "SymPy cannot read"),
        ("[]", "is empty"),
        ("2 x", "not SymPy's notation"),
        ("foo(x)", "unknown function foo"),
        ("2j*x", "imaginary"),
        ("x*oo", "not a real number"),
        ("(1, 2)*3", "only numbers"),
        ("x > 1", "a comparison"),
        ("And(x > 1, x < 2)", "a comparison"),
        ("Derivative(sin(x), (x, y))", "whole number of times"),
        ("Derivative(sin(x), x, 1001)", "limit"),
    ],
)
def test_refuses_text_that_is_no_formula(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_wrong_count_of_arguments_is_no_traceback(cli):
    assert cli("real_root(x)", "--notation", "sympy").code == 2


class softplus(sp.Function):
    """A caller's own, with a name that the catalogue has too."""


@pytest.mark.parametrize(
    "expression",
    [softplus(x), sp.Function("_sin")(x, y), sp.Function("_<")(x), sp.Function("_foo")(x)],
    ids=str,
)
def test_a_callers_function_is_not_taken_for_one_of_ours(expression):
    with pytest.raises(InputError, match="no function"):
        formula_from(expression)


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        (1 - x, "1 - x"),
        (-x - y, "-x - y"),
        (x**2 + x - 3, "x**2 + x - 3"),
        (-2 * x / (3 * y**2), "-2*x/(3*y**2)"),
        (1 / sp.sqrt(x), "1/sqrt(x)"),
        (x ** sp.Rational(3, 2) * y, "x**(3/2)*y"),
        (sp.Float(-0.1) * x, "-0.1*x"),
        (sp.Subs(x * y, x, 2), "2*y"),
        (sp.Function("_<")(x, 0, 1, y), "where(x < 0, 1, y)"),
    ],
    ids=str,
)
def test_a_graph_has_the_shape_that_sympy_prints(expression, shown):
    assert show(from_sympy(expression)) == shown


def test_large_numbers_reach_sympy_unevaluated():
    def there(text):
        return ToSympy().value(parse(text).outputs[0])

    assert there("gamma(1000) + (10**100)**100").is_Integer
    assert there("uppergamma(2, x)") == (x + 1) * sp.exp(-x)
    assert there("9**9999").is_Pow
    assert there("gamma(1001)").func is sp.gamma
    assert there("uppergamma(1001, x)").func is sp.uppergamma
    assert there("x**1001*pi - e") == x**1001 * sp.pi - sp.E
    assert there("where(x <= 1, x, y)") == sp.Piecewise((x, x <= 1), (y, True))


@pytest.mark.parametrize(
    ("text", "for_algebra"),
    [
        ("sin(x) + hypot(x, 1)", "sqrt(x**2 + 1) + sin(x)"),
        ("abs(x)", "_abs(x)"),
        ("log1p(x)", "_log1p(x)"),
        ("sphericalj(1, x)", "_sphericalj(1, x)"),
        ("where(x < 1, x, y)", "_<(x, 1, x, y)"),
    ],
)
def test_the_simplifiers_see_only_the_functions_that_they_handle_well(text, for_algebra):
    assert str(ForAlgebra().value(parse(text).outputs[0])) == for_algebra


def test_shared_parts_are_read_once():
    """Written out, this has 2^40 parts. SymPy would sort and print them all."""
    shared = x
    for _ in range(40):
        shared = sp.Add(sp.sin(shared, evaluate=False), shared, evaluate=False)
    assert formula_from(shared).names == ("x",)
    with pytest.raises(InputError, match=r"SymPy's Tuple\(\.\.\.\)"):
        from_sympy(sp.Tuple(shared))


def test_a_tower_of_numbers_is_not_evaluated():
    assert show_formula(read("x + 9**9**9**9")) == "x + 9**(9**(9**9))"


def test_writing_out_a_sum_counts_toward_the_timeout():
    long_sum = sp.Sum(sp.Add(*(sp.sin(n * y * x) for n in range(1, 300))), (y, 1, 10_000))
    with pytest.raises(InputError, match=r"timeout of 0\.1 s"):
        differentiate(long_sum, at=1, timeout=0.1)
