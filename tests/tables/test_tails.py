"""Rows in a tail keep their bound without balls, so they cost little more than others."""

import csv

import mpmath as mp
import numpy as np
import pytest

import oracle
from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import ZERO, in_order
from derivx.graph.forward import partial
from derivx.libraries import library_function
from derivx.notation.read.reading import parse
from derivx.numbers.bounded import Bounded, rounded
from derivx.numbers.scaled import Scaled, in_decimal
from derivx.tables.compute import stages
from derivx.tables.compute.cancelling import cancelled
from derivx.tables.compute.exact_rows import ExactRows
from derivx.tables.compute.inputs import HAS_LONG_DOUBLES, Inputs


def logistic(x):
    return 1 / (1 + mp.exp(-x))


def bell(x):
    return logistic(x) * logistic(-x)


# Each formula and its derivative, by hand; points that doubles alone can scale; and farther ones.
TAILS = {
    "exp(-x^2)": (lambda x: mp.exp(-x * x), lambda x: -2 * x * mp.exp(-x * x), "30.1", "500.3"),
    "exp(x)/(1 + exp(x))": (logistic, bell, "25.1 180.7 800.3 -900.1", "50000.1"),
    "1/(1 + exp(-x))": (logistic, bell, "800.3 -900.1", "-50000.1"),
    "logistic(x)": (logistic, bell, "800.3 -900.1", "-50000.1"),
    "tanh(x)": (mp.tanh, lambda x: mp.sech(x) ** 2, "400.1 -500.7", "90000.1"),
    "log(1 + exp(x))": (lambda x: mp.log1p(mp.exp(x)), logistic, "-30.5 -900.1 800.3", "20000.7"),
    "log(exp(x) + 1)": (lambda x: mp.log1p(mp.exp(x)), logistic, "-900.1", "-20000.7"),
    "log(2*exp(-x))": (lambda x: mp.log(2) - x, lambda x: -1, "900.1", "20000.7"),
    "sqrt(exp(x))": (lambda x: mp.exp(x / 2), lambda x: mp.exp(x / 2) / 2, "900.1 901", "20000.7"),
    "e^(-x)": (lambda x: mp.exp(-x), lambda x: -mp.exp(-x), "2500.1", "3000000.1"),
    "2^x": (lambda x: 2**x, lambda x: mp.log(2) * 2**x, "1100.1", "-90000.1"),
    "erfc(x)": (mp.erfc, lambda x: -2 * mp.exp(-x * x) / mp.sqrt(mp.pi), "28.1", "300.7"),
    "normcdf(x)": (mp.ncdf, mp.npdf, "", "-40.3 -300.7"),
    "x + exp(-x)": (lambda x: x + mp.exp(-x), lambda x: 1 - mp.exp(-x), "900.1", "20000.7"),
    "max(exp(x), exp(2*x))": (mp.exp, mp.exp, "-900.1", "-20000.7"),
    "x/sqrt(1 + x^2)": (lambda x: x / mp.hypot(1, x), lambda x: mp.hypot(1, x) ** -3, "1e7", ""),
}


@pytest.mark.parametrize("is_long", [True, False][not HAS_LONG_DOUBLES :])
@pytest.mark.parametrize("formula", TAILS)
def test_a_tail_needs_no_balls(cli, monkeypatch, formula, is_long):
    monkeypatch.delattr(ExactRows, "answer")
    monkeypatch.setattr(Inputs, "balls", None)
    for module in ("stages", "inputs"):
        monkeypatch.setattr(f"derivx.tables.compute.{module}.HAS_LONG_DOUBLES", is_long)
    function, slope, near, far = TAILS[formula]
    cells = ["0.7" if "max" not in formula else "-0.7", *near.split(), *far.split() * is_long]
    lines = cli(formula, "--points", "-", stdin="\n".join(cells)).out.splitlines()[1:]
    assert len(lines) == len(cells)
    with mp.workdps(50):
        for x, *found, status in csv.reader(lines):
            assert status == "ok"
            for text, true in zip(found, (function(mp.mpf(x)), slope(mp.mpf(x))), strict=True):
                assert abs(mp.mpf(text) - true) <= abs(true) / 10**12, x


@pytest.mark.parametrize("form", [(), ("-q",), ("-f", "tsv"), ("-f", "json"), ("-f", "markdown")])
def test_every_format_writes_the_power_of_ten(cli, form):
    ran = cli("y*exp(-x)", "--points", "-", *form, stdin="x,y\n1,2\n1000,-2\n1000,0\n0,1e-500\n")
    assert ran.code == 0
    for start, power in (("1.015", "e-434"), ("5.07", "e-435")):  # exp(-1000) is 5.0759588975e-435
        assert any(start in cell and power in cell for cell in ran.out.replace(",", " ").split())


@pytest.mark.parametrize(
    "formula", ["exp(x)*exp(-x/3) - 5*exp(x/2)", "log(cosh(x))/sqrt(exp(x))", "atan(exp(-x)) + x"]
)
def test_the_bound_of_a_scaled_number_covers_its_error(formula):
    cells = ["0.3", "-650.7", "751.9", "1300.1"]
    doubles = Bounded({"x": rounded(np.array(cells, float))}, "x")
    with np.errstate(all="ignore"), mp.workdps(50):
        (values, _, errors, _), powers = Scaled(doubles, doubles).value(parse(formula).outputs[0])
        for x, value, error, power in zip(cells, values, errors, powers + 0 * values, strict=True):
            true = eval(formula, {**vars(mp), "x": mp.mpf(x)}) / mp.mpf(2) ** int(power)
            assert abs(float(value) - true) <= float(error) < 1e-11 * abs(true)


@pytest.mark.parametrize("entry", [e for e in FUNCTIONS.values() if e.tail], ids=lambda e: e.name)
def test_the_factor_of_a_tail_keeps_to_its_allowance(entry):
    with mp.workdps(60):
        for u in np.geomspace(1e-3, 1e4, 200).tolist():
            exponent = eval(entry.tail.exponent, {"u": mp.mpf(u)})
            true = oracle.real(entry.name, mp.mpf(u)) / mp.exp(exponent)
            assert (
                abs(float(library_function(entry.tail.factor)(u)) / true - 1) < entry.ulps / 2**52
            )


def test_a_power_of_two_becomes_one_of_ten_with_fifteen_right_digits():
    values, powers = np.array([0.7, -3e200, 1e-200]), np.array([-6e7, 1234567.0, 5000.0])
    with mp.workdps(50):
        for value, power, *found in zip(values, powers, *in_decimal(values, powers), strict=True):
            assert 1 <= abs(found[0]) < 10
            ratio = found[0] * mp.mpf(10) ** int(found[1]) / (value * mp.mpf(2) ** int(power))
            assert abs(ratio - 1) < 3e-15


@pytest.mark.parametrize("power", [9, 18, 20])
def test_an_exponent_too_large_to_scale_is_left_to_balls(cli, monkeypatch, power):
    monkeypatch.delattr(ExactRows, "answer")
    ran = cli("exp(-x)", "--points", "-", "-q", stdin=f"1e{power}\n")
    with mp.workdps(60):
        assert abs(mp.mpf(ran.out) / mp.exp(-(10**power)) + 1) < 1e-15


def graph(text):
    return parse(text).outputs[0]


def test_the_quotient_rule_cancels_to_a_form_without_a_difference():
    fraction = cancelled(partial(graph("exp(x)/(1 + exp(x))"), "x"))
    assert not {"-", "neg"} & {part.op for part in in_order([fraction])}
    assert cancelled(graph("(x + 1)^2 - x^2 - 2*x - 1")) is ZERO
    assert cancelled(graph("(x^2 - 1e20)/(x - 1e10)")) in map(graph, ("x + 1e10", "1e10 + x"))


@pytest.mark.parametrize(
    "text",
    [
        "1/(x - x)",
        "((x + 1)^16)^16",
        "(a + b + c + d)^8",
        "(x + 1e70)^2",
        " + ".join(f"sin({k}*x)" for k in range(2, 19)),
    ],
)
def test_a_large_fraction_is_not_tried(text):
    assert cancelled(graph(text)) is None


@pytest.mark.skipif(not HAS_LONG_DOUBLES, reason="needs long doubles")
def test_a_row_that_only_lacks_a_few_digits_is_not_taken_for_a_tail(cli, monkeypatch):
    monkeypatch.delattr(stages, "_forms_for_a_tail")
    ran = cli("1 - cos(x)", "--points", "-", stdin="0.005\n")
    assert ran.code == 0
