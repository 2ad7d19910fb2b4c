"""The steps that settle a row, each alone: bounds, signs, nearest doubles, zeros, uncertainties."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from derivx.graph.expr import node, number, variable
from derivx.graph.layout import Layout
from derivx.numbers import bounds
from derivx.numbers.bounds import Bound
from derivx.tables.compute import breaks, stages, storing
from derivx.tables.compute.answers import STATUSES, Answers
from derivx.tables.compute.inputs import HAS_LONG_DOUBLES, Inputs
from derivx.tables.compute.zeros import Zeros
from derivx.tables.read.block import Block

# The stages run with NumPy's warnings off, since their bounds account for overflow.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

X = variable("x")
TENTH = number(Fraction(1, 10))
ABOVE, BELOW = "0.1000000000000000000000003", "0.0999999999999999999999993"


def inputs_of(cells):
    """With all their rows."""
    block = Block.of_columns({"x": 0}, {"x": np.array(list(map(float, cells)))}, [cells])
    return Inputs(block, {}, 60), np.arange(len(cells))


@pytest.mark.parametrize(
    ("size", "error", "is_within"),
    [(12, 2.9, True), (12, 3, True), (12, 3.1, False), (np.inf, 3, False), (12, np.nan, False)],
)
def test_a_value_is_right_if_its_error_is_a_small_share_of_it(size, error, is_within):
    assert bounds.is_within(0.25, Bound(-size, size, error)) == is_within


@pytest.mark.skipif(not HAS_LONG_DOUBLES, reason="a long double is a double here")
def test_long_doubles_beyond_doubles_are_written_with_the_digits_of_a_double():
    texts = ["-3.141592653589793e+400", "7.0e-310", "1.0e+500"]
    near_powers = ["9.9999999999999999e+4000", "9.99999999999999999e-401"]
    values = np.fromstring(" ".join(texts + near_powers), np.longdouble, sep=" ")
    inputs, rows = inputs_of(["1"] * 5)
    answers = Answers(inputs.block, 1)
    answers.write_far(0, rows, *storing._long_in_decimal(values))
    assert list(answers.texts[0].values()) == [*texts, "1.0e+4001", "1.0e-400"]


@pytest.mark.parametrize(
    ("sign", "holds"), [(1, [1, 0, 1, 0, 0]), (-1, [0, 1, 0, 1, 0]), (0, [0, 0, 0, 0, 1])]
)
def test_a_sign_is_proven_however_near_the_break(sign, holds):
    cells = ["3", "-7", ABOVE, BELOW, "0.1"]
    assert breaks._has_sign(X - TENTH, sign, {}, *inputs_of(cells)).tolist() == holds


def test_a_row_with_just_the_value_of_the_sample_has_its_sign():
    formula = node("sin", X) - node("sin", TENTH)  # which fractions cannot decide
    cells = ["0.1", "0.10", ABOVE, "0.3", "0.09"]
    assert breaks._has_sign(formula, 0, {"x": 0.1}, *inputs_of(cells)).tolist() == [1, 1, 0, 0, 0]


@pytest.fixture(params=[HAS_LONG_DOUBLES, False])
def either_width(request, monkeypatch):
    monkeypatch.setattr(breaks, "HAS_LONG_DOUBLES", request.param)


def test_a_row_on_a_break_gets_the_double_nearest_to_its_exact_value(either_width):
    cells = [f"{whole}.37" for whole in range(-60, 60)] + [ABOVE, BELOW, "0.1"]
    exact = [(Fraction(cell) - Fraction(1, 10)) / 7 for cell in cells]
    assert breaks._nearest((X - TENTH) / 7, *inputs_of(cells)).tolist() == list(map(float, exact))
    with mp.workdps(60):
        sines = [float(mp.sin(mp.mpf(cell) - mp.mpf("0.1"))) for cell in cells[:-1]]
    assert breaks._nearest(node("sin", X - TENTH), *inputs_of(cells[:-1])).tolist() == sines


def test_a_value_near_the_ends_of_doubles_is_left_to_the_exact_method(either_width):
    cells = ["-3e-307", "1e-307", "-3e-308", "3e-400", "-9e307", "1e308", "-1.5e308", "0"]
    expected = [-3e-307, np.nan, np.nan, np.nan, -9e307, np.nan, np.nan, 0]
    np.testing.assert_array_equal(breaks._nearest(X, *inputs_of(cells)), expected)


def test_an_entry_is_zero_in_the_rows_that_surely_take_a_zero_branch():
    entry = node("<", X, TENTH, number(0), node("<", X, number(7), X, number(0)))
    cells = ["3", "-5", ABOVE, "9", "7", "0.05", "6.99999999999999999999", "6"]
    assert Zeros().among(entry, *inputs_of(cells), ()).tolist() == [1, 3, 4, 5]


@pytest.mark.parametrize(("count", "proven"), [(49, 0), (50, 50), (51, 51)])
def test_an_identity_is_worth_its_proof_for_fifty_rows(count, proven):
    entry = (X + 3) * (X - 3) - X * X + 9
    cells = [f"{whole}.3" for whole in range(count)]
    assert len(Zeros().among(entry, *inputs_of(cells), ())) == proven


def uncertain(cli, formula, table, *options):
    return cli(formula, "--points", "-", "--jobs", "1", *options, stdin=table)


def test_each_output_has_its_value_its_entries_and_its_uncertainty(cli, monkeypatch):
    monkeypatch.setattr("derivx.tables.compute.uncertain_rows._BATCH", 3)
    points = [(3, 5), (-7, 9), (11, 4), (6, -8)]
    table = "x,y\n" + "".join(f"{x},{y}\n" for x, y in points)
    call = ("[3*x - 4*y, x*y, 7*y]", table, "--uncertainty", "y=0.003,x=0.005")
    loud, quiet = uncertain(cli, *call).out.splitlines()[1:], uncertain(cli, *call, "-q").out
    for (x, y), line, short in zip(points, loud, quiet.splitlines(), strict=True):
        values = [3 * x - 4 * y, x * y, 7 * y]
        combined = [np.hypot(0.015, 0.012), np.hypot(0.005 * y, 0.003 * x), 0.021]
        cells = [x, y, *values, 3, -4, y, x, 0, 7, *combined]
        assert list(map(float, line.split(",")[:-1])) == pytest.approx(cells, rel=1e-13)
        pairs = np.ravel([values, combined], order="F")
        assert list(map(float, short.split())) == pytest.approx(pairs, rel=1e-13)


@pytest.mark.parametrize(
    ("formula", "size", "is_curved"),
    [
        # The variance of x^2 grows by the share u^2/(2*x^2), and 1.05^2 is 1.1025.
        ("x^2", 7 * 0.205**0.5 * 0.99, False),
        ("x^2", 7 * 0.205**0.5 * 1.01, True),
        # That of a sine at its zero shrinks by the share u^2, and 0.95^2 is 0.9025.
        ("9*sin(x + 7)", 0.0975**0.5 * 0.99, False),
        ("9*sin(x + 7)", 0.0975**0.5 * 1.01, True),
    ],
)
def test_second_order_terms_draw_a_warning_from_five_percent_on(cli, formula, size, is_curved):
    said = uncertain(cli, formula, "x\n-7\n-7\n", "--uncertainty", f"x={size}").err
    assert "more than 5% in 2 rows" in said if is_curved else not said


@pytest.mark.parametrize(
    ("formula", "row", "combined"),
    [
        ("-3e-200*x", "7,5e-100", 1.5e-299),
        ("-3e-200*x", "7,5e-200", np.nan),
        ("3e-200*x", "7,5e-110", np.nan),
        ("-3e-200*x", "7,0", 0),
        ("3 + 0*x", "7,5", 0),
    ],
)
def test_an_uncertainty_is_zero_only_if_it_has_not_underflowed(cli, formula, row, combined):
    ran = uncertain(cli, formula, f"x,dx\n{row}\n", "--uncertainty", "x=dx", "-q")
    assert float(ran.out.split()[1]) == pytest.approx(combined, abs=0, nan_ok=True)
    assert ("no uncertainty in 1 row" in ran.err) == np.isnan(combined)


@pytest.mark.parametrize(
    ("cells", "with_values", "left"),
    [
        (["0.1"] * 3, True, [0, 1, 2]),  # too few to be worth an analysis
        (["0.1"] * 4, True, []),
        (["0.1"] * 5, False, []),
        ([ABOVE, *["0.1"] * 5, BELOW], True, [0, 6]),  # those two are off the kink
    ],
)
def test_rows_on_one_kink_share_its_analysis(cells, with_values, left):
    inputs, rows = inputs_of(cells)
    answers = Answers(inputs.block, 2)
    kinked = node("abs", X - TENTH) + X * 3
    shared = breaks.Breaks([kinked], Layout(("f",), ("x",), 1), None, with_values)
    assert shared.answer(inputs, rows, answers).tolist() == left
    if len(cells) > 3:
        assert [STATUSES[status] for status in answers.statuses[1:4]] == ["kink"] * 3
        expected = [0.3 if with_values else np.nan, np.nan]
        np.testing.assert_array_equal(answers.numbers[1:4], [expected] * 3)


@pytest.mark.parametrize("most_numbers", [1, 70, 500])
def test_rows_keep_their_own_answers_in_batches_of_any_size(cli, monkeypatch, most_numbers):
    monkeypatch.setattr(stages, "_MOST_NUMBERS", most_numbers)
    monkeypatch.delattr("derivx.tables.compute.exact_rows.ExactRows.answer")
    cells = ["3", "1.00007", "-5", "1." + "0" * 30 + "3", "7e400", "0.9993", "0.3"] * 3
    lines = cli("log(x)", "--points", "-", "--jobs", "1", stdin="\n".join(cells)).out.splitlines()
    with mp.workdps(60):
        for cell, line in zip(cells, lines[1:], strict=True):
            _, value, slope, status = line.split(",")
            assert status == ("outside" if cell == "-5" else "ok")
            if status == "ok":
                assert abs(mp.mpf(value) / mp.log(mp.mpf(cell)) - 1) < 1e-12
                assert abs(mp.mpf(slope) * mp.mpf(cell) - 1) < 1e-12
