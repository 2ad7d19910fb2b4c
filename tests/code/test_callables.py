"""One lowered graph as a function of numbers, of arrays and of complex numbers."""

import inspect
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
import sympy

import oracle
import smooth
from derivx import InputError, lambdify
from derivx.catalogue import FUNCTIONS
from derivx.code import over_numbers, straight_line
from derivx.notation.read.reading import parse


def each_way(function, *point):
    """From floats, from arrays of one row, and from complex numbers."""
    in_arrays = function(*(np.array([at]) for at in point))[..., 0]
    return function(*map(float, point)), in_arrays, function(*map(complex, point)).real


@pytest.mark.parametrize("name", [name for name, entry in FUNCTIONS.items() if entry.samples])
def test_every_function_agrees_with_mpmath_on_numbers_and_arrays(name):
    entry = FUNCTIONS[name]
    args, place = entry.samples[0].split(","), entry.order_count
    function = lambdify(f"{name}({', '.join([*args[:place], 'x', *args[place + 1 :]])})")
    with mp.workdps(30):
        true = float(oracle.real(name, *map(mp.mpf, args)))
    for found in (function(float(args[place])), *function([float(args[place])] * 2)):
        assert found == pytest.approx(true, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_a_gradient_is_the_same_each_way(seed):
    text, point = smooth.formula(random.Random(seed), 4), (0.3, -1.25, 2.5)
    orders = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    true = [float(mp.diff(smooth.function(text), point, order)) for order in orders]
    for found in each_way(lambdify(f"f(x, y, z) = x*y*z*0 + {text}", order=1), *point):
        assert found.tolist() == pytest.approx(true, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("log(x)", -1, math.nan),
        ("log(x)", 0, -math.inf),
        ("1/x", 0, math.inf),
        ("exp(x)", 800, math.inf),
        ("x**0.5", -4, math.nan),
        ("x**20", -1e20, math.inf),
        ("x**-3", -2, -0.125),
        ("sign(log(x))", -1, math.nan),
        ("sign(x)", -3, -1),
        ("sign(x)", 0, 0),
        ("sign(x)", 3, 1),
        ("floor(x)", math.inf, math.inf),
        ("floor(x)/2", 3.5, 1.5),
        ("floor(x)**2*floor(x)", 1e150, math.inf),
        ("ceil(x)", -0.3, -0.0),  # as C's ceil
        *((text, math.nan, math.nan) for text in ("max(x, 1)", "max(1, x)", "sign(x)")),
        *((text, math.nan, math.nan) for text in ("min(x, 1)", "min(1, x)", "where(x > 0, 1, 2)")),
        *(("max(x, 1) + 10*min(x, 1)", x, value) for x, value in ((3, 13), (-2, -19))),
        ("where(log(x) > 0, 1, 1)", -1, math.nan),
        ("where(x > 0, log(x), where(x < -1, sqrt(-x), 7))", -4, 2),
        ("where(pi > 3, x, 0/0)", 5, 5),
        ("x*1e400", 2, math.inf),
        ("f(x) = -pi", 2, -math.pi),
        ("lambertw(x)", -5, math.nan),
    ],
)
def test_numbers_and_arrays_agree_at_the_edges(formula, x, expected):
    function = lambdify(formula)
    np.testing.assert_equal([function(float(x)), *function([x])], [expected] * 2)


def test_a_number_never_computes_a_branch_that_it_does_not_take(monkeypatch):
    function = lambdify("where(x > 0, log(x)**2 + log(x), -x)")
    monkeypatch.delattr(straight_line.StraightLine, "over_arrays")
    assert [function(-2.0), function(1), function(np.float64(1))] == [2, 0, 0]


def test_the_result_has_the_axes_of_the_entries_and_then_those_of_the_arguments():
    hessian = lambdify("x**3*y", order=2)
    assert hessian(2.0, 5.0).tolist() == [[60, 12], [12, 0]]
    assert hessian(np.ones((3, 1)), np.arange(4)).shape == (2, 2, 3, 4)
    assert hessian([], 1).shape == (2, 2, 0)
    assert type(lambdify("x")(2.0)) is type(lambdify("x")(np.float32(2))) is np.float64


@pytest.mark.parametrize("most_numbers", [1, 1 << 20])
def test_rows_keep_their_own_results_across_blocks_and_threads(monkeypatch, most_numbers):
    monkeypatch.setattr(straight_line, "_MOST_NUMBERS", most_numbers)
    function = lambdify("[x, 2, (x + y)*(x - y), (x + y)*(x - y), y*(x + y)]")
    x = np.arange(20_000.0)
    with ThreadPoolExecutor(4) as pool:
        for y, found in enumerate(pool.map(lambda y: function(x, y), range(8))):
            squares = x * x - y * y
            np.testing.assert_equal(found, [x, 2 + 0 * x, squares, squares, y * (x + y)])
    assert x.tolist() == list(range(20_000))


def test_a_long_chain_needs_few_buffers():
    chain = parse("sin(" * 50 + "x" + ")" * 50).outputs
    assert straight_line.StraightLine(chain, ["x"])._buffer_count == 2


def test_no_name_of_the_users_enters_the_generated_source(monkeypatch):
    sources = []

    def recorded(source, namespace):
        sources.append(source)
        exec(source, namespace)

    monkeypatch.setattr(over_numbers, "exec", recorded, raising=False)
    names = list(map(sympy.Symbol, ["a'); raise SystemExit #", "secret", "sin", "v1"]))
    function = lambdify(names[0] + 10 * names[1] + 100 * sympy.sin(names[2]) - names[3])
    assert function(1.0, 2.0, 0.0, 5.0) == function(1j, 2, 0, 4).real == 16
    assert not any(word in sources[0] for word in ("SystemExit", "secret"))


def test_it_takes_values_by_name_and_survives_pickling():
    function = pickle.loads(pickle.dumps(lambdify("more - 2*named + 4*self")))
    assert list(inspect.signature(function).parameters) == ["more", "named", "self"]
    assert function(1.0, self=3.0, named=2.0) == 9
    with pytest.raises(InputError, match="takes 3 values"):
        function(1.0, 2.0, 3.0, 4.0)
