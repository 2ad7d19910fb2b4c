"""The exact values behind the doubles of a block: of a range, or read the quick way."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from derivx.errors import InputError
from derivx.graph.walk import Unclear
from derivx.numbers.balls import to_fraction
from derivx.tables.read.block import Block, Fault
from derivx.tables.read.numerals import MarkUse, Numerals
from derivx.tables.read.quick import column_of_doubles, quick_block
from derivx.tables.read.shape import Shape
from derivx.tables.read.spaced import Spaced, read_span

LONG_EPSILON = Fraction(*np.finfo(np.longdouble).eps.as_integer_ratio())


def range_block(text, first=0):
    return Spaced("x", read_span(text, 5)).block(str(first))


def assert_long_doubles(found, points):
    for value, point in zip(found, points, strict=True):
        assert abs(Fraction(*value.as_integer_ratio()) - point) <= LONG_EPSILON * abs(point)


@pytest.mark.parametrize(
    ("start", "end", "size", "first"),
    [
        ("-7/3", "11/5", 8, 0),
        ("11/5", "-7/3", 14, 3),
        ("0.3", "0.7", 2, 0),
        ("-0.3", "0.7", 1, 0),
        ("-7/3", "5", 8200, 8192),
        # The numerators or the denominator of these pass 2**53, so doubles would round twice.
        ("9007199254740993/7", "9007199254741093/7", 11, 0),
        ("-9007199254740993/7", "-9007199254741093/7", 11, 0),
        ("3/7", "-30000000000000037/7", 11, 0),
        ("3/7", "30000000000000043/7", 41, 0),
        ("3/9007199254740993", "13/9007199254740993", 11, 0),
        ("-3e40", "7e41", 12, 5),
    ],
)
def test_each_point_of_a_range_is_right_in_every_number_system(start, end, size, first):
    step = (Fraction(end) - Fraction(start)) / max(size - 1, 1)
    points = [Fraction(start) + index * step for index in range(first, size)]
    block, rows = range_block(f"{start}:{end}:{size}", first), np.arange(len(points))
    assert block.values["x"].tolist() == list(map(float, points))
    assert list(map(float, block.echo.split(b"\n")[:-1])) == list(map(float, points))
    assert [block.constant("x", row).rational for row in rows.tolist()] == points
    assert [Fraction(*ratio) for ratio in block.ratios("x", rows)] == points
    assert_long_doubles(block.long_doubles("x", rows), points)
    for ball, point in zip(block.balls("x", rows), points, strict=True):
        assert abs(to_fraction(ball.mid()) - point) <= to_fraction(ball.rad()) <= abs(point) / 1e15
    assert not block.has_few_digits("x").any()


def test_a_range_comes_in_blocks_that_join_up():
    points = Spaced("x", read_span("3:20002:20000", 5))
    blocks = [points.block(chunk).values["x"] for chunk in points.chunks()]
    assert np.concatenate(blocks).tolist() == list(range(3, 20003))
    assert len(blocks) == 3


@pytest.mark.parametrize(
    ("text", "is_exact"),
    [
        ("-3:-1:5", [1, 0, 1, 0, 1]),
        ("7 - 1e-30:7 + 1e-30:3", [0, 1, 0]),
        ("-1e15 + 1:-1e15 - 1:3", [1, 0, 0]),
    ],
)
def test_the_double_of_a_point_is_known_to_be_exact_at_whole_numbers(text, is_exact):
    assert range_block(text).is_exact("x").tolist() == is_exact


@pytest.mark.parametrize("size", ["1e-250", "3", "1e300"])
def test_an_irrational_end_keeps_its_digits_at_any_size(size):
    block, rows = range_block(f"-{size}*pi:7*{size}:4"), np.arange(4)
    with mp.workdps(60):
        pi = Fraction(str(+mp.pi))
    points = [Fraction(size) * (-pi + index * (7 + pi) / 3) for index in range(4)]
    assert block.values["x"].tolist() == list(map(float, points))
    assert_long_doubles(block.long_doubles("x", rows), points)
    assert list(map(float, block.balls("x", rows))) == pytest.approx(points, rel=1e-12, abs=0)
    assert block.is_exact("x") is False
    with pytest.raises(Unclear):
        block.ratios("x", rows)


def test_a_tiny_end_is_kept_while_a_double_holds_it_but_has_no_long_double():
    block = range_block("pi*1e-320:-3e-279:2")
    assert block.values["x"].tolist() == [3.14159e-320, -3e-279]
    assert np.isnan(block.long_doubles("x", np.arange(2))).tolist() == [True, False]


def test_an_end_that_is_zero_in_disguise_is_zero():
    assert range_block("log(6) - log(2) - log(3):6:3").echo == b"0.0\n3.0\n6.0\n"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("3:0.25:7", 17),
        ("-3:0.2:2", 26),
        ("9:0.5:4", 11),
        ("3:0.7:1", 3),
        ("-9:3:1", 4),
        ("0:1e-15:1", 10**15 + 1),
        ("0:-9e-16:1", "N"),
        ("3:0:1", "N"),
        ("pi:0.5:1", "N"),
    ],
)
def test_the_advice_on_a_misread_range_counts_its_points(text, count):
    start, _, end = text.split(":")
    [warning] = read_span(text, 5).warnings
    assert warning.endswith(f"write {start}:{end}:{count}.")


@pytest.mark.parametrize("text", ["3:0.3:7", "3:2:7", "3:1:7", "3:-0.5:7", "3:0.5:11", "3:3:1"])
def test_a_range_that_is_meant_as_written_draws_no_warning(text):
    assert read_span(text, 5).warnings == []


@pytest.mark.parametrize("count", ["-3", "0", "3.5", "pi/pi"])
def test_a_count_of_points_is_a_whole_number_in_figures(count):
    with pytest.raises(InputError, match="cannot have"):
        read_span(f"3:7:{count}", 5)


def read(text, width=3, used=(1,), delimiter=",", mark=None):
    shape = Shape(list("abcde"[:width]), {"abcde"[place]: place for place in used}, delimiter, 0)
    return quick_block(text, shape, Numerals(mark))


@pytest.mark.parametrize(
    ("text", "options", "echo"),
    [
        ("3,-7.5,9\n4,5e3,6\n", {}, None),
        ("3,-7.5,9\n.4,+5e3,006\n", {}, None),
        ("3;-7,5;9\n4;5e3;6\n", {"delimiter": ";", "mark": "comma"}, "3,-7.5,9\n4,5e3,6\n"),
        ("3\t-7.5\t9\n4\t5e3\t6\n", {"delimiter": "\t"}, "3,-7.5,9\n4,5e3,6\n"),
        ("  3       -7.5 9 \n 4 5e3   6\n", {"delimiter": " "}, "3,-7.5,9\n4,5e3,6\n"),
        ("Rome,-7.5,é\n,5e3,\n", {}, None),
        ("Rome,-7.5,-9\nOslo,5e3,6\n", {}, None),
        ("1.234.567,-7.5,a\nOslo,5e3,b\n", {}, None),
        ('"Rome",-7.5,"a,b"\n"",5e3,"c,,d"\n', {}, 'Rome,-7.5,"a,b"\n,5e3,"c,,d"\n'),
        ('"a,b",-7.5,x\ny,5e3,"z"\n', {}, '"a,b",-7.5,x\ny,5e3,z\n'),
        ("-7.5\n5e3\n", {"width": 1, "used": [0], "delimiter": ""}, None),
        ("-7,5\n5e3\n", {"width": 1, "used": [0], "delimiter": "", "mark": ","}, "-7.5\n5e3\n"),
        ("-7.5,a\n5e3,b\n", {"width": 2, "used": [0]}, None),
        ("-3,a,-4,b,-7.5\n5,c,6,d,5e3\n", {"width": 5, "used": [4]}, None),
    ],
)
def test_the_quick_way_finds_the_numbers_and_copies_the_rest(text, options, echo):
    block = read(text, **{"mark": "point", **options})
    [name] = block.values
    assert block.values[name].tolist() == [-7.5, 5000]
    assert block.ratios(name, np.array([1, 0])) == [(5000, 1), (-15, 2)]
    assert block.echo.decode() == (echo or text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("3,5,7", {}),
        ("3,5,7\n3,5\n", {}),
        ("3,5\n7,3,5,7\n", {}),
        ("a,5,b,c,7,d\n", {}),
        ("a,5\nb\n", {}),
        ("a,,b\n", {}),
        ("a,1-2,b\n", {}),
        ("3,5,x\n", {"used": [0, 1, 2]}),
        ('a,5,"b\nc,7,d"\n', {}),
        ('a"b,5,c"\n', {}),
        ('a"b",5,c\n', {}),
        ('"a"b,5,c\n', {}),
        ('"a""b",5,c\n', {}),
        ('a,5,"\n', {}),
        *((f"a,5,b\nc,7,{start}d\n", {}) for start in " \t#%`=+-@"),
        ('a,5,"=b"\n', {}),
        ("a,5,b\nc ,7,d\n", {}),
        ("a,5,b\t\n", {}),
        ("a,5,−3\n", {}),
        ("a,5,b\0\n", {}),
        ("a;5;1.234.567\n", {"delimiter": ";"}),
        ("a,b;5\n", {"delimiter": ";"}),
        ('"a";5;b\n', {"delimiter": ";"}),
        ("a\tb 5 c\n", {"delimiter": " "}),
        ("a\u2003b 5 c\n", {"delimiter": " "}),
        ("3;1.250;7\n", {"delimiter": ";", "mark": "comma"}),
        ("3,5,7\n", {"mark": "comma"}),
        ("3.5,5,7\n", {}),
        *((f"3,{cell},7\n", {"used": [0, 1, 2]}) for cell in ("true", "[5]", "NAN", "1_0", " 5")),
        ("3,5," + "7" * 200_000 + "\n", {"used": [0, 1, 2]}),
        ("7" * 200_000 + ",3,5\n", {"used": [0, 1, 2]}),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_the_quick_way_leaves_whatever_needs_a_decision(text, options):
    assert read(text, **options) is None


@pytest.mark.parametrize(("size", "is_read"), [("-0.3", False), ("0", True), ("0.3", True)])
def test_the_quick_way_leaves_a_negative_uncertainty(size, is_read):
    shape = Shape(["x", "dx"], {"x": 0, "±x": 1}, ",", 0)
    assert bool(quick_block(f"-3,{size}\n", shape, Numerals("point"))) == is_read


@pytest.mark.parametrize(("delimiter", "proven"), [(";", {MarkUse(".", False): 3}), ("\t", {})])
def test_the_quick_way_notes_the_first_line_of_each_use_of_a_point(delimiter, proven):
    numerals = Numerals(None)
    numerals.learn([], [], delimiter, is_bare=False)
    block = quick_block(
        "3\n4\n1.250\n0.250\n7.500\n", Shape(["x"], {"x": 0}, delimiter, 0), numerals
    )
    assert block.tally.mark_uses == {MarkUse(".", is_assumed=True): 2, **proven}


def test_a_long_double_is_within_a_rounding_of_its_cell():
    cells = ["0.1", "-123456.78901234", "999999999999999", "1e-8", "1.23456789e-20", "7e22", "0"]
    cells += ["0.10000000000000001", "1e-400", "99999999999999.9"]
    block = read("".join(f"{cell}\n" for cell in cells), 1, [0], "", "point")
    found = block.long_doubles("a", np.arange(len(cells)))
    np.testing.assert_equal(found, np.fromstring(" ".join(cells), np.longdouble, sep=" "))


def test_a_column_is_read_at_once_only_if_each_cell_is_one_number():
    assert column_of_doubles(["-7.5", ".3", "9"]).tolist() == [-7.5, 0.3, 9]
    assert column_of_doubles(["7", "3\n5"]) is None
    assert column_of_doubles(["7", "3,5"]) is None


def quickly(cells):
    return read("".join(f"3,{cell},55\n" for cell in cells), mark="point")


def by_cells(cells):
    values = {"b": np.array(list(map(float, cells)))}
    return Block.of_columns({"b": 1}, values, [["3"] * len(cells), list(cells)])


@pytest.mark.parametrize("block_of", [quickly, by_cells])
@pytest.mark.parametrize(
    ("cell", "has_few_digits", "is_exact"),
    [
        ("-7", True, True),
        ("-7.5", True, False),
        ("-7.300000000001", True, False),
        ("-7.3000000000001", False, False),
        ("7.00000000000000000000", False, True),
        ("-7.00000000000000000001", False, False),
        ("6.99999999999999999999", False, False),
        ("999999999999999", True, True),
        ("-1e15", True, False),
        ("3e15", True, False),
        ("0.000", True, True),
        ("1e-324", False, False),
        ("1E-324", False, False),
        ("-3e-300", True, False),
        ("1e-300", False, False),
        ("3e-301", False, False),
        ("-9e299", True, False),
        ("1e300", False, False),
        ("3e300", False, False),
    ],
)
def test_what_a_double_tells_of_the_typed_value(block_of, cell, has_few_digits, is_exact):
    block = block_of([cell, "9", cell])
    assert block.has_few_digits("b").tolist() == [has_few_digits, True, has_few_digits]
    assert block.is_exact("b").tolist() == [is_exact, True, is_exact]
    assert block.point(2)["b"].rational == Fraction(cell)


def test_a_row_that_cannot_be_read_is_not_exact_and_names_its_line():
    block = by_cells(["3", "5", "7"])
    block.faults[1] = fault = Fault(6, "it is empty")
    assert (block.is_exact("b").tolist(), block.good_rows) == ([1, 0, 1], [0, 2])
    assert fault.message(lines_above=30) == "line 37: it is empty"


@pytest.mark.parametrize("cell", ["3e5001", "-3e-5001", "3e" + "9" * 19])
def test_a_value_far_beyond_doubles_gets_no_fraction(cell):
    block = by_cells(["3e5000", cell])
    assert block.ratios("b", np.array([0])) == [(3 * 10**5000, 1)]
    with pytest.raises(Unclear):
        block.ratios("b", np.array([1]))


@pytest.mark.parametrize("first", ["a", '"a,b"'])
def test_the_cells_of_a_block_come_by_column(first):
    columns = [[first.strip('"'), "d"], ["5", "7"], ["c", "e"]]
    assert read(f"{first},5,c\nd,7,e\n").columns == columns


def test_an_end_whose_terms_cancel_keeps_its_digits():
    assert range_block("3:(exp(7e-500) - 1)*1e500:3").echo == b"3.0\n5.0\n7.0\n"
