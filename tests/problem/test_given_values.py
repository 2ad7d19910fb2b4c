"""Points, steps, uncertainties and other values, as users write them."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from derivx import limits
from derivx.errors import InputError, clipped, counted, did_you_mean, listed
from derivx.exact.values import to_double
from derivx.problem import option_values, spacing
from derivx.problem.guesses import is_far
from derivx.problem.point import normal_name, read_point, split_commas
from derivx.problem.uncertainties import columns_of, read_correlations, read_uncertainties


def values(at):
    point = read_point(at)
    named = {name: to_double(given.value) for name, given in point.named.items()}
    return named, [to_double(given.value) for given in point.bare], point.is_vector, point.lists


@pytest.mark.parametrize(
    ("at", "named", "bare", "is_vector", "lists"),
    [
        ("-3/4", {}, [-0.75], False, set()),
        ("37", {}, [37], False, set()),
        ("e", {}, [math.e], False, set()),
        ("[3, max(4, 5), ]", {}, [3, 5], True, set()),
        ("y=5, 0.5", {"y": 5}, [0.5], False, set()),
        ("3, y=5", {"y": 5}, [3], False, set()),
        ("a=[3,4], b=5, c=[6]", {"a[0]": 3, "a[1]": 4, "b": 5, "c[0]": 6}, [], False, {"a", "c"}),
        (
            {"a": [3], "b": "5", "c": np.array([6])},
            {"a[0]": 3, "b": 5, "c[0]": 6},
            [],
            False,
            {"a", "c"},
        ),
        ({"x(3)": np.array(5.5), "y": 7}, {"x[3]": 5.5, "y": 7}, [], False, set()),
        (["x=3", {"y": 5}], {"x": 3, "y": 5}, [], False, set()),
        ((3, -0.5), {}, [3, -0.5], True, set()),
        (mpmath.mpf(-0.375), {}, [-0.375], False, set()),
        (mpmath.mpf(40), {}, [40], False, set()),
        (mpmath.mpf(0), {}, [0], False, set()),
    ],
)
def test_a_point_is_read_in_each_of_its_forms(at, named, bare, is_vector, lists):
    assert values(at) == (named, bare, is_vector, lists)


def test_a_number_of_mpmath_keeps_every_bit():
    assert read_point(mpmath.mpf(0.1)).bare[0].value.rational == Fraction(0.1)


def test_only_lists_move_when_a_formula_counts_from_one():
    point = read_point("x=[3,4,5,6], y[3]=7").counted_from_one()
    assert [*point.named] == ["x[1]", "x[2]", "x[3]", "x[4]", "y[3]"]


@pytest.mark.parametrize(
    ("at", "cause"),
    [
        ("x=", "the value of x is empty"),
        ("x=y", "the value of x must be one constant"),
        ("5±", "no value with an uncertainty"),
        ("5±3±4", "several uncertainties"),
        ("sin(5±3)", "no value with an uncertainty"),
        ("5)±3", "no value with an uncertainty"),
        ("30°±3", "only one of the two numbers"),
        ("30±3°", "only one of the two numbers"),
        ("(3, 4)", "not how a point is written"),
        ("x=3 y=4", "not how a point is written"),
        ("0.5,0.7", "a value without a name"),
        ("x=3,5", "a value without a name"),
        ("x=3,x=4", "x is given twice"),
        ("x", "x has no value"),
        ("INF", "not a real number"),
        ("p.npy", "is a file's name"),
        ({"x": "y=3"}, "the value of x is not a constant"),
        ({"x": "y=3,0.5"}, "the value of x is not a constant"),
    ],
)
def test_a_bad_point_is_refused_with_its_cause(at, cause):
    with pytest.raises(InputError, match=cause):
        read_point(at)


def test_a_point_may_come_from_a_file_of_real_numbers(tmp_path):
    np.save(tmp_path / "real.npy", [[3, 4], [5, 6]])
    np.save(tmp_path / "complex.npy", [3j])
    np.save(tmp_path / "objects.npy", np.array([3], object))
    assert values(f"@{tmp_path}/real.npy") == ({}, [3, 4, 5, 6], True, set())
    for name, message in [
        ("complex", "holds no real numbers. Save"),
        ("objects", "it is no .npy file of numbers. Save"),
        ("missing", "Check the path"),
    ]:
        with pytest.raises(InputError, match=message):
            read_point(f"@{tmp_path}/{name}.npy")


def test_names_and_commas():
    names = [" x(13) ", "Rates!$B$2", "$C$3", r"\alpha", "π", "θ"]
    assert [*map(normal_name, names)] == ["x[13]", "Rates_B2", "C3", "alpha", "pi", "θ"]
    text = "a, f((b), [c, {d, e}]),g[1,2] ,"
    assert split_commas(text) == ["a", "f((b), [c, {d, e}])", "g[1,2]", ""]


@pytest.mark.parametrize(
    ("given", "ratio", "steps"),
    [
        ("0.1:0.001", 10.0, (0.1, 0.01, 0.001)),
        ("0.3:0.00301", 10.0, (0.3, 0.03)),
        ("0.05:0.45", 3.0, (0.05, 0.15, 0.45)),
        ("4:7", 1.5, (4, 6)),
        ("6:3.5", 1.5, (6, 4)),
        ("-0.5, 9:3", 3.0, (-0.5, 9, 3)),
    ],
)
def test_a_range_of_steps_goes_by_its_ratio_in_either_direction(given, ratio, steps):
    assert spacing.steps_between(spacing.read_step(given), ratio) == steps


def test_there_are_at_most_a_thousand_steps_in_all():
    ends = [(0.5, 0.5)] * 997 + [(0.1, 0.001)]
    assert len(spacing.steps_between(ends, 10.0)) == 1000
    for more in ([(0.5, 0.5), *ends], [(0.5, 0.5)] * 999 + [(0.1, 1e-7)]):
        with pytest.raises(InputError, match="limit of 1,000"):
            spacing.steps_between(more, 10.0)


READ = [
    (spacing.read_stencil, "3, -1/2", (Fraction(-1, 2), 3)),
    (spacing.read_stencil, "-1000, 1e-6", (-1000, Fraction(1, 10**6))),
    (spacing.read_stencil, range(41), tuple(range(41))),
    (spacing.read_ratio, "1.01", 1.01),
    (spacing.read_step, ["auto"], "auto"),
    (option_values.read_names, ["x, y(3)", "", 5], ("x", "y[3]", "5")),
    (option_values.read_partials, "x,y,y", (("x", "y", "y"),)),
    (option_values.read_partials, ["x", "y"], (("x", "y"),)),
    (option_values.read_partials, ["x,y", "y", "x,y"], (("x", "y"), ("y",))),
    (option_values.read_partials, [["x"], ["y"]], (("x",), ("y",))),
    (option_values.from_zero("degree"), 0, 0),
    (option_values.from_zero("degree"), 1000, 1000),
    (option_values.read_timeout, 0.25, 0.25),
    (option_values.read_noise, "AUTO".lower(), "auto"),
    (option_values.read_noise, "0.99", 0.99),
    (option_values.read_radius, "0", 0),
    (option_values.read_radius, "7/2", 3.5),
    (option_values.read_columns, " v = a=b ", (("v", "a=b"),)),
    (option_values.read_columns, {"v": 3, "w": "t"}, (("v", "3"), ("w", "t"))),
    (option_values.read_header, 0, 0),
    (option_values.read_header, 3, 3),
    (option_values.read_switch, False, False),
    (option_values.read_arguments, [3, 5], (3, 5)),
    (option_values.read_arguments, "ab", ("ab",)),
    (option_values.read_span, (3, 5.5), "3:5.5"),
    (
        read_uncertainties,
        "x = 3%, y, v=[0.5, 7]",
        (("x", "3%"), ("y", ""), ("v[0]", "0.5"), ("v[1]", "7")),
    ),
    (read_uncertainties, {"v": [3, 5], "x": "u[3]"}, (("v[0]", "3"), ("v[1]", "5"), ("x", "u[3]"))),
    (
        read_correlations,
        ["a,b=0.5,c,d= -0.3,g,h", "a,c"],
        (("a", "b", "0.5"), ("c", "d", "-0.3"), ("g", "h", ""), ("a", "c", "")),
    ),
    (read_correlations, {("a", "b"): 0.5, "c,d": 1}, (("a", "b", "0.5"), ("c", "d", "1"))),
    (
        columns_of,
        [("a", "e"), ("b", "3%"), ("c", "u3"), ("d", ""), ("g", "3,5")],
        {"±e": "e", "±u3": "u3", "±3,5": "3,5"},
    ),
]
REFUSED = {
    spacing.read_stencil: ["3", "3,5,3", "3,5,pi", "3,-1001", "3,1/1000001", range(42)],
    spacing.read_ratio: [1, 0.5, "1e999"],
    spacing.read_step: ["0", "0:3", "3:-5"],
    option_values.read_partials: ["", "x,3"],
    option_values.from_zero("degree"): [-1, 1001, 1.5],
    option_values.read_timeout: [0, -0.5, math.inf, "3"],
    option_values.read_noise: [1, 3, 0],
    option_values.read_tolerance("rtol"): [-0.5, math.inf, math.nan, "3"],
    option_values.read_columns: ["v", "=t", ["v=a", "v=b"]],
    option_values.read_header: [-1, 1.5],
    option_values.read_switch: ["yes", 3],
    read_correlations: ["a=0.5", "a,b=0.5,c", "a=3,b", "a,b,c=3,d"],
}


@pytest.mark.parametrize(("read", "given", "expected"), READ)
def test_a_value_is_read(read, given, expected):
    assert read(given) == expected


@pytest.mark.parametrize(("read", "given"), [(r, given) for r in REFUSED for given in REFUSED[r]])
def test_a_value_is_refused(read, given):
    with pytest.raises(InputError):
        read(given)


@pytest.mark.parametrize(
    ("guess", "near", "far"),
    [(7, 14, 14.5), (7, 3.5, 3.25), (-7, -5, 5), (0, 1, 1.5), (0, -0.75, -1.25), (0.75, 0, 0.25)],
)
def test_a_root_is_far_from_its_guess_by_half_of_the_larger(guess, near, far):
    assert (is_far(guess, near), is_far(guess, far)) == (False, True)


def test_long_text_and_long_lists_are_cut_in_messages():
    assert (clipped("a" * 60), clipped("a" * 61)) == ("a" * 60, "a" * 57 + "...")
    assert (clipped("abcdefg", 9), clipped("abcdefghijk", 9)) == ("abcdefg", "abcdef...")
    assert listed("abcdefghijkl") == "a, b, c, d, e, f, g, h, i, j, k, l"
    assert listed("abcdefghijklm").endswith("k, l and 1 more")
    assert listed("abcd", most=3, count=5004) == "a, b, c and 5,001 more"
    assert [counted(n, "row") for n in (0, 1, 2, 3000)] == [
        "0 rows",
        "1 row",
        "2 rows",
        "3,000 rows",
    ]
    assert (str(InputError("a", "B.")), str(InputError("a"))) == ("a. B.", "a")


@pytest.mark.parametrize(
    ("word", "known", "meant"),
    [
        ("THETA", ["Theta", "beta"], "Theta"),
        ("abcd", ["abcdz", "abcdyy", "abdc"], "abdc"),  # swapped letters come first
        ("abcd", ["aabcd", "abdc"], "abdc"),
        ("abcd", ["abcdz", "abcdyy"], "abcdz"),
        ("abcde", ["abcyz"], "abcyz"),
        ("abcde", ["abxyz"], None),
    ],
)
def test_the_nearest_known_word_is_suggested(word, known, meant):
    assert did_you_mean(word, known) == (f"Did you mean {meant}? " if meant else "")


def test_a_limit_includes_both_of_its_ends():
    assert [limits.require_within("n", n, 7) for n in (1, np.int64(3), 7)] == [1, 3, 7]
    for bad in (0, -3, 8, 3.0):
        with pytest.raises(InputError, match="outside the limit of 1 to 7"):
            limits.require_within("n", bad, 7)
