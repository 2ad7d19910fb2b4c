"""--code: the signature, names, refusals, warnings and cost."""

import random
import re

import numpy as np
import pytest
import sympy
from test_code_runners import Job, run

import smooth
from derivx import InputError, differentiate
from derivx.code.languages import LANGUAGES
from derivx.code.lowering import operations
from derivx.code.program import program_of
from derivx.functions.sources import source_of
from derivx.problem.binder import Binder
from derivx.problem.options import Options


def in_python(formula, **options):
    exec(differentiate(formula, code="python", **options).code, scope := {})
    return scope["f"]


def test_variables_come_first_and_then_parameters_by_the_alphabet(cli):
    ran = cli("k10*y*B + k2*x*a", "--wrt", "y,x", "--code", "c", "--name", "model")
    arguments = ", ".join(f"double {name}" for name in ("y", "x", "a", "B", "k2", "k10"))
    assert f"void model({arguments}, double *value, double *derivative)\n" in ran.out
    assert (ran.code, ran.err) == (0, "")


def test_definitions_keep_their_names_and_shared_parts_are_computed_once(cli):
    out = cli("decay = exp(-x*y); wave = sin(decay); decay*wave + wave", "--code", "c").out
    body = out.partition("{")[2]
    assert "const double decay = exp(" in body
    assert "const double wave = sin(decay);" in body
    assert [body.count(f"{name}(") for name in ("exp", "sin", "cos")] == [1, 1, 1]


def test_json_holds_the_code_and_its_warnings(cli):
    found = cli("(1 - cos(x))/x^2", "--at", "1e-7", "--code", "c", "--format", "json").json
    assert found["code"] == cli("(1 - cos(x))/x^2", "--code", "c").out
    assert any("the code loses digits" in warning for warning in found["warnings"])


def test_python_takes_ints_lists_and_arrays_that_broadcast():
    f = in_python("x^-2 + 3*y + x^30*0")
    value, gradient = f(10, 1)
    assert (value, list(gradient)) == (3.01, [pytest.approx(-0.002), 3])
    value, gradient = f(np.array([[1], [2]]), [0, 1, 2])
    assert value.tolist() == [[1, 4, 7], [0.25, 3.25, 6.25]]
    assert gradient.tolist() == [[[-2] * 3, [-0.25] * 3], [[3] * 3] * 2]


@pytest.mark.parametrize("formula", ["x", "exp(x)", "max(x, 0)", "2"])
def test_python_gives_numbers_for_numbers_and_new_arrays_for_arrays(formula):
    f, x = in_python(formula), np.array([1.0, 2.0])
    assert all(isinstance(result, float) for result in f(1))
    value, derivative = f(x)
    assert value.shape == derivative.shape == (2,)
    assert len({id(x), id(value), id(derivative)}) == 3


def test_a_changed_name_is_explained(cli):
    out = cli("θ*int + value*x[0] + a*A", "--code", "fortran").out
    assert "! Renamed: a is a_, value is value_, x[0] is x_0, θ is theta." in out


@pytest.mark.parametrize("language", LANGUAGES)
def test_odd_names_cannot_escape_a_comment(language, tmp_path):
    a, b = sympy.symbols("a"), sympy.Symbol('b */ """\n=1,=2 ??/ \u2028 \\')
    job = Job(a * b**2, [[2, 3]], entries=(2,))
    assert not re.search(r'[\\?"\u2028]', code := job.code(language))
    if language == "spreadsheet":
        assert all(re.fullmatch(r"\w[^=,]*\t[=1].*", row) for row in code.splitlines()[1:])
    else:
        assert run(language, [job], tmp_path) == [[[18, 9, 12]]]


def test_a_long_formula_in_many_variables_fits_fortran(tmp_path):
    names = [f"a_rather_long_name_{k}" for k in range(200)]
    job = Job(" + ".join(f"{name}^2" for name in names), [[1] * 200], entries=(200,))
    assert max(map(len, job.code("fortran").splitlines())) <= 132
    assert run("fortran", [job], tmp_path) == [[[200] + [2] * 200]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("x --code fortan", "Did you mean fortran?"),
        ("x --code c --name 2f", "'2f' cannot name a function"),
        ("x --code c --name f();g", "cannot name a function"),
        ("x --code c --name y1", "the name y1 is taken in C"),
        ("x --code fortran --name SUM", "the name SUM is taken in Fortran"),
        ("x --code python --name np", "the name np is taken"),
        ("erf(x) --code javascript", "JavaScript has no erf\nThese languages have all that is"),
        ("normcdf(x) --code javascript", "needed: python, c, fortran, matlab, spreadsheet."),
        ("gamma(x) --code c", "C has no digamma, which the derivative of gamma needs"),
        ("besselj(1/2,x) --code fortran", "Fortran has no besselj(1/2, x)"),
        ("zeta(x) --code python", "No other language has"),
        ("1e400*x --code c", "too large for a double"),
        ("1e-400*x --code c", "too small for a double"),
        ("x*exp(-1000) --code c", "exp(-1000), too small for a double"),
        ("x^2+y^2=1 --code c", "an equation has no formula for its root"),
        ("exp(x) --at 0 --taylor 2 --code c", "--code and --taylor do not go together"),
        ("--python math:sin --no-trace --at 1 --code c", "--code needs a formula"),
        ("x --at 1 -m central --code c", "--method has no meaning for code"),
        ("x*y --range 0:1 --code c", "a range fills one name"),
        ("x*y --range 0:1 --at 2 --code c", "--at gives constants"),
        ("exp(sin(x))/x -n 900 --timeout 0.2 --code c", "past the limit of size or time"),
    ],
)
def test_refuses(cli, arguments, message):
    ran = cli(*arguments.split())
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_python_refuses_code_for_a_function_that_is_not_traced():
    with pytest.raises(InputError, match="needs a formula"):
        _ = differentiate(np.sin, at=1, code="c", trace=False).code


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("(1-cos(x))/x^2 --at 1e-9", "the code loses digits at x = 1e-09"),
        ("log(x) --at 1.0000000001", "rounding the point to doubles loses digits"),
        ("x*abs(x)^(1/2) --at 0", "undefined at x = 0.0: it gives nan for df/dx, which exists"),
        ("log(1+exp(x)) --at 800", "the code is undefined at x = 800.0"),
        ("exp(x) --at 800", "the code overflows"),
        ("abs(x) --at 0", "a number where there is no derivative at x = 0.0"),
        ("abs(x-1/10) --at 0.1", "whose status is kink"),
        ("max(sqrt(x),1) --at -1", "a number where there is no value"),
        ("abs(x-a) --range 0:1:11 --at a=0.5", "at 1 of 11 points, such as x = 0.5, a = 0.5"),
        ("x --range 0:1:1e9", "checked at only 1,001 points"),
        ("x --at 1e400", "the point is no finite double"),
    ],
)
def test_warns_and_still_gives_the_code(cli, arguments, message):
    ran = cli(*arguments.split(), "--code", "c")
    assert (ran.code, ran.out[:8]) == (0, "#include")
    assert message in ran.err


@pytest.mark.parametrize(
    "arguments",
    [
        "sin(x) --at pi",
        "x^2-0.09 --at 0.3",
        "softplus(x) --range -800:800",
        "sinc(x) --range -1e-3:1e-3 -n 2",
        "sqrt(x) --at -1",
        "x*y^2 --at x=1,y=2 -n 2",
    ],
)
def test_sound_code_draws_no_warning(cli, arguments):
    assert cli(*arguments.split(), "--code", "c").err == ""


def test_checks_the_rows_of_a_table(cli):
    ran = cli(
        "hypot(x, y)*0 + abs(x)*y", "--points", "-", "--code", "c", stdin="x,y\n1,2\n0,3\n4,?\n"
    )
    assert "no derivative at 1 of 2 points, such as x = 0.0, y = 3.0" in ran.err
    assert "not checked at 1 row" in ran.err


@pytest.mark.parametrize("seed", range(20))
def test_a_gradient_costs_at_most_four_times_the_function(seed):
    draw, names = random.Random(seed), [f"x{k}" for k in range(30)]
    formula = " + ".join(smooth.formula(draw, 4, names) for _ in range(5))
    program = program_of(Binder(source_of(formula), Options()).at_a_point(), LANGUAGES["c"])
    assert operations(program.roots) <= 4 * operations(program.values)
