"""Each form in which code gives a claim becomes the same matrix."""

import numpy as np
import pytest
from pieces import assert_close, claim_of, floats
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from derivx.check.setup.claim import ClaimValue
from derivx.check.setup.forms import ClaimForms
from derivx.errors import InputError

NUMBERS = np.arange(3.0, 200)
GRID = np.ones((3, 4))
NAMED = {"w": GRID, "b": np.ones(5)}


def numbers(*shape):
    return NUMBERS[: np.prod(shape)].reshape(shape)


def matrix_of(result, at, outputs=(), **options):
    setting = claim_of(lambda x: 7.0, lambda x: x, at, **options).setting
    return ClaimForms(setting, outputs).matrix(result)


@pytest.mark.parametrize("shape", [(2, 5, 3, 4), (10, 3, 4), (2, 5, 12), (10, 1, 12), (120,)])
def test_outputs_and_variables_may_each_keep_their_shape_or_be_flat(shape):
    assert_close(matrix_of(numbers(*shape), GRID, (2, 5)), numbers(10, 12))


@pytest.mark.parametrize("shape", [(3, 4, 3, 4), (12, 12), (144,)])
def test_a_hessian_has_the_shape_of_the_point_twice(shape):
    assert_close(matrix_of(numbers(*shape), GRID, order=2), numbers(1, 144))


def test_the_columns_of_parameters_are_dropped():
    at, wrt = np.ones(4), ["x[3]", "x[1]"]
    assert_close(matrix_of(numbers(3, 4), at, (3,), wrt=wrt), [[6, 4], [10, 8], [14, 12]])
    assert_close(matrix_of(numbers(4, 4), at, wrt=wrt, order=2), [[18, 16, 10, 8]])


@pytest.mark.parametrize("outputs", [(), (7,)])
def test_a_claim_may_have_a_part_for_each_array_of_the_point(outputs):
    of_w, of_b = numbers(*outputs, 3, 4), -numbers(*outputs, 5)
    expected = np.hstack([of_w.reshape(-1, 12), of_b.reshape(-1, 5)])
    assert_close(matrix_of({"b": of_b, "w": of_w}, NAMED, outputs), expected)
    assert_close(matrix_of([of_w, of_b], NAMED, outputs), expected)


def test_a_part_of_a_gradient_may_be_flat():
    found = matrix_of({"w": numbers(12), "b": numbers(5)}, NAMED)
    assert_close(found, [[*range(3, 15), *range(3, 8)]])


@pytest.mark.parametrize(
    ("of_w", "outputs"),
    [((4, 3), ()), ((2, 6), ()), ((11,), ()), ((13,), ()), ((84,), (7,)), ((3, 4, 7), (7,))],
)
def test_refuses_a_part_of_another_shape(of_w, outputs):
    with pytest.raises(InputError, match="does not have the form of the point"):
        matrix_of({"w": numbers(*of_w), "b": numbers(*outputs, 5)}, NAMED, outputs)


ENTRIES = "Give df/dx[0], df/dx[1], df/dx[2]"


@pytest.mark.parametrize(
    ("shape", "at", "outputs", "cause", "mend"),
    [
        ((4,), 3, (), "4 values, and the gradient has 3 values", ENTRIES + ";"),
        ((3,), 4, (), "3 values, and the gradient has 4 values", ENTRIES + " and so on;"),
        ((5, 3), 5, (3,), "the shape (5, 3), and the Jacobian has the shape (3, 5)", "a row"),
        ((4, 3), (3, 4), (), "the shape (4, 3), and the gradient", "It looks transposed."),
        ((3,), 3, (4,), "3 values, and the Jacobian has the shape (4, 3)", "--with-derivative."),
        ((3,), 3, (5,), "the shape (5, 3)", "and so on; --wrt and --order pick other entries.$"),
        ((2,), 3, (3,), "the shape (3, 3)", "and so on; --wrt and --order pick other entries.$"),
    ],
)
def test_a_wrong_shape_is_refused_with_the_right_one(shape, at, outputs, cause, mend):
    with pytest.raises(InputError) as refusal:
        matrix_of(numbers(*shape), np.ones(at), outputs)
    assert cause in refusal.value.args[0]
    assert mend in refusal.value.args[1] + "$"


@pytest.mark.parametrize(
    ("form", "largest_terms", "column_sizes"),
    [
        (np.array, [28, 52], [9, 11, 13]),
        (sparse.csc_matrix, [28, 52], [9, 11, 13]),
        (aslinearoperator, [19, 25], [0, 0, 0]),  # which shows no single entry
    ],
)
def test_a_claim_gives_weighted_sums_of_its_columns(form, largest_terms, column_sizes):
    claimed = ClaimValue(form(floats([[3, 5, -7], [-9, -11, 13]])))
    assert_close(claimed.along(np.array([0, 2]), floats([3, 4])), [[-19, 25], largest_terms])
    assert_close(claimed.column_sizes, column_sizes)
