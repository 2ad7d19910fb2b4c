"""The first stage of a table: its bounds cover the true errors, and it vouches for no odd row."""

import math

import mpmath as mp
import numpy as np
import pytest

import oracle
from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import literal
from derivx.notation.read.reading import parse
from derivx.tables.compute import checked_program
from derivx.tables.compute.inputs import Inputs
from derivx.tables.read.block import Block

ROUNDING = 2.0**-53


def run(formula, cells, others=(), **constants):
    block = Block.of_columns({"x": 0}, {"x": np.array(list(map(float, cells)))}, [cells])
    inputs = Inputs(block, {name: literal(text) for name, text in constants.items()}, 60)
    graphs = [parse(text, constants).outputs[0] for text in (formula, *others)]
    program = checked_program.program_if_any(graphs[:1], graphs[1:], inputs)
    return program and program(inputs)


@pytest.mark.parametrize("name", [name for name, entry in FUNCTIONS.items() if entry.samples])
def test_the_bound_of_every_function_covers_its_error(name):
    for sample in FUNCTIONS[name].samples[:3]:
        *orders, last = sample.split(",")
        found = run(f"{name}({', '.join([*orders, 'x'])})", [last])
        if found and found.is_smooth[0]:
            with mp.workdps(40 if FUNCTIONS[name].order_count else 250):
                true = oracle.real(name, *map(mp.mpf, [*orders, last]))
                assert abs(found.values[0, 0] - true) <= found.errors[0, 0] * abs(true)


# Worked out by hand, in roundings, at x = 3. The x itself has one.
@pytest.mark.parametrize(
    ("formula", "roundings"),
    [
        ("-x", 1),
        ("2*x", 2),
        ("0.1*x", 3),
        ("pi/x", 3),
        ("x**3", 5),
        ("x + 2", 1 + 3 / 5),
        ("x - 2", 1 + 3),
        ("x*x + 2", 4),
        ("x*x - 2", 1 + 27 / 7),
        ("(x - 2)*x", 4 + 2),
        ("(x - 2)/x", 4 + 2),
        ("x/(x - 2)", 4 + 2),
        ("(x - 2)*(x - 1)", 4 + 2.5 + 1),
        ("(x - 3)*x + 1", 1 + 9),
        ("exp(x)", 2 + 3),
        ("exp(x) + exp(-x)", 3 + 6),
        ("log(x)", 2 + 1 / math.log(3)),
        ("sin(x)", 2 + 3 / abs(math.tan(3))),
        ("erfc(x)", 32 + 6 * 2 / math.sqrt(math.pi) * math.exp(-9) / math.erfc(3)),
        ("x**2.5", 2 + 2.5),
        ("2**x", 2 + 3 * math.log(2)),
        ("(-x)**20", 2 + 20),
        ("floor(x/2)", 0),
        ("where(x > 1, x - 2, x*x*x)", 5 + 3),
        ("where(x < 1, x - 2, x)", 1),
    ],
)
def test_each_rule_charges_what_it_should(formula, roundings):
    found = run(formula, ["3"])
    assert found.is_smooth[0]
    assert found.errors[0, 0] / ROUNDING == pytest.approx(1.01 * roundings)


@pytest.mark.parametrize(
    ("formula", "good", "bad"),
    [
        ("x", "0 1e-307 1e308", "1e-400 1e-310 1e400"),
        ("1/x", "2", "0 1e400"),
        ("x*x*1e300", "0 1e-150", "1e-160 1e-170"),
        ("1/(x*x)", "1e150", "1e160"),
        ("1/(x + x*1.5)", "1e300", "1e308"),
        ("x - 3e-308", "1", "4e-308"),
        ("exp(x)*1e200", "-600", "-700 -800"),
        ("1/exp(x)", "600", "800"),
        ("normcdf(x)*1e200", "-30", "-38 -40"),
        ("sin(x) + 1", "0 3", "1e8"),
        ("1 + sin(x - 1)", "2", "1.000000001"),
        ("1 + 1/(x - 1)/1e30", "2", "1 1.000000001"),
        ("sqrt(x) + 1", "1e-200", "0 -1"),
        ("ellipk(x)", "0.5", "1 2"),
        ("cbrt(x) + 1", "-8", "0"),
        ("x**1.5 + 1", "2", "0 -2"),
        ("x**20", "-2", "0"),
        ("abs(x) + 1", "-1e-200", "0"),
        ("max(x, 0.1)", "0 0.11", "0.1 0.10000000000000000001"),
        ("floor(x)", "0.5 -0.5", "1 0.99999999999999999999 1.000000000001"),
        ("where(log(x) > 0, 1, 1)", "2", "-1 1"),
    ],
)
def test_it_vouches_for_a_row_whatever_its_neighbours(formula, good, bad):
    cells = [*good.split(), *bad.split()]
    expected = [cell in good.split() for cell in cells]
    assert run(formula, cells).is_smooth.tolist() == expected
    assert [run(formula, [cell]).is_smooth[0] for cell in cells] == expected


def test_a_formula_that_is_not_wanted_must_be_smooth_all_the_same():
    found = run("x", ["2", "1", "1.000000001", "0.5"], others=["log(x - 0.6)", "1/(x - 1)"])
    assert found.is_smooth.tolist() == [True, False, False, False]


@pytest.mark.parametrize(("k", "is_smooth"), [("0.1", True), ("0", True), ("1e-400", False)])
def test_a_constant_must_be_within_a_rounding_of_its_double(k, is_smooth):
    assert run("k*x", ["3"], k=k).is_smooth[0] == is_smooth


@pytest.mark.parametrize("formula", ["besselj(0.1, x)", "x*1e-400", "(" * 6 + "x" + "**16)" * 6])
def test_without_a_rule_there_is_no_program(formula):
    assert run(formula, ["1"]) is None


def test_nor_is_there_for_a_huge_formula(monkeypatch):
    monkeypatch.setattr(checked_program, "_MOST_NODES", 2)
    assert run("x*x", ["1"])
    assert run("x + x*x", ["1"]) is None
