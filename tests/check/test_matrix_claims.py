"""Elementwise claims, claims over symmetric matrices, and sparse points."""

import numpy as np
import pytest
from numpy.linalg import cholesky, inv, slogdet
from pieces import check_derivative
from scipy import sparse
from scipy.special import softmax

from derivx import InputError


def tanh_slope(x):
    return np.cosh(x) ** -2


@pytest.mark.parametrize("shape", [(3,), (2, 2), (2, 3, 2), (20_000,)])
def test_an_elementwise_slope_is_the_diagonal(shape):
    at = np.linspace(-2, 1, np.prod(shape)).reshape(shape)
    found = check_derivative(np.tanh, tanh_slope, at)
    assert (found.verdict, found.warnings) == ("passed", ())
    assert ["elementwise" in note for note in found.notes] == [True]
    slip = np.where(at == 1, 1.01, 1)
    assert check_derivative(np.tanh, lambda x: slip * tanh_slope(x), at).verdict == "wrong"


def test_a_formula_takes_an_elementwise_claim():
    formula = "[sin(x[0]), sin(x[1])]"
    assert check_derivative(formula, lambda x: np.cos(x), "x=[1,2]").verdict == "passed"
    assert check_derivative(formula, lambda x: np.sin(x), "x=[1,2]").verdict == "wrong"


@pytest.mark.parametrize("count", [3, 3000])
@pytest.mark.parametrize(
    ("function", "diagonal"),
    [(softmax, lambda x: softmax(x) * (1 - softmax(x))), (np.cumsum, np.ones_like)],
)
def test_a_right_diagonal_is_wrong_if_there_is_more(function, diagonal, count):
    assert check_derivative(function, diagonal, np.linspace(0, 1, count)).verdict == "wrong"


def test_each_array_of_a_point_may_have_an_elementwise_slope():
    at = (np.array([1.0, 2, 3]), np.array([5.0, 7, 4]))
    assert check_derivative(lambda a, b: a * b, lambda a, b: (b, a), at)
    assert check_derivative(lambda a, b: a * b, lambda a, b: b, at, wrt="a")
    assert check_derivative(lambda a, b: a * b, lambda a, b: (a, b), at).verdict == "wrong"


def test_a_column_for_one_variable_is_no_diagonal():
    found = check_derivative(np.cumsum, lambda x: np.array([0.0, 1, 1]), [1, 2, 3], wrt="x[1]")
    assert (found.verdict, found.notes) == ("passed", ())


def test_an_elementwise_claim_of_order_2_is_refused():
    with pytest.raises(InputError, match="elementwise claim must have order 1"):
        check_derivative(np.sin, lambda x: -np.sin(x), [1, 2, 3], order=2)


S = np.array([[2, 0.5, 0.1], [0.5, 3, 0.2], [0.1, 0.2, 1]])


def log_det(X):
    return slogdet(X)[1]


def log_det_of_a_triangle(X):
    return 2 * np.log(np.diag(cholesky(X))).sum()


def by_pairs(X):
    return 2 * inv(X) - np.diag(np.diag(inv(X)))


@pytest.mark.parametrize("function", [log_det, log_det_of_a_triangle])
@pytest.mark.parametrize(
    ("claim", "advice", "advised"),
    [
        (inv, "(G + G.T)/2", lambda G: (G + G.T) / 2),
        (by_pairs, "(G + diag(diag(G)))/2", lambda G: (G + np.diag(np.diag(G))) / 2),
    ],
)
def test_a_claim_over_symmetric_matrices_is_named_with_advice(function, claim, advice, advised):
    found = check_derivative(function, claim, S)
    assert found.verdict == "wrong"
    assert "right over symmetric X" in found.slips[0]
    assert advice in found.slips[0]
    assert check_derivative(
        lambda X: function((X + X.T) / 2), lambda X: advised(claim((X + X.T) / 2)), S
    )


@pytest.mark.parametrize(
    ("claim", "at"),
    [(lambda X: 1.001 * inv(X), S), (lambda X: X, np.eye(3)), (inv, np.triu(S))],
    ids=["a factor", "right at one matrix", "no symmetric point"],
)
def test_other_slips_are_not_put_down_to_symmetry(claim, at):
    found = check_derivative(log_det, claim, at)
    assert found.verdict == "wrong"
    assert "symmetric" not in str(found.slips)


def quadratic(A, v):
    return v @ (A @ v)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
def test_a_sparse_matrix_is_a_constant_and_never_a_variable(kind):
    A, v = kind(S), np.ones(3)
    assert check_derivative(quadratic, lambda A, v: 2 * A @ v, (A, v))
    assert check_derivative(quadratic, lambda A, v: (None, 2 * A @ v), (A, v))
    for function, claim, at, options in [
        (lambda A: A.sum(), np.ones_like, A, {}),
        (lambda A: A.sum(), np.ones_like, {"A": A}, {}),
        ("x*y", "[y, x]", {"x": A, "y": 1}, {}),
        (quadratic, lambda A, v: np.outer(v, v), (A, v), {"wrt": "A"}),
        (quadratic, lambda A, v: np.outer(v, v), (A, v), {}),
        (quadratic, lambda A, v: (np.outer(v, v), 2 * A @ v), (A, v), {}),
    ]:
        with pytest.raises(InputError) as refusal:
            check_derivative(function, claim, at, **options)
        assert "is a sparse matrix" in str(refusal.value.args)
        assert ".toarray()" in str(refusal.value.args)
