"""The checker on code as people write it: its cost, solvers, kinks, and forms of points."""

import json
import math
import shlex
import sys

import numpy as np
import pytest
from pieces import assert_derivative, check_derivative
from scipy import integrate, optimize, sparse
from scipy.sparse.linalg import LinearOperator, cg

from derivx import InputError

DRAW = np.random.default_rng(0)
X, Y = DRAW.normal(size=(40, 3)) + 2, DRAW.normal(size=40)
WIDE, LABELS = DRAW.normal(size=(50, 2)) * [1, 300], DRAW.random(50) < 0.5


def verdict(*arguments, **options):
    return check_derivative(*arguments, **options).verdict


class Counted:
    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, x):
        self.points.append(x if np.size(x) < 100 else None)
        return self.function(x)


def waves(x):
    return np.sum(x * np.sin(x))


def waves_slope(x):
    return np.sin(x) + x * np.cos(x)


def scaled(claim, index, factor):
    return lambda x: claim(x) * np.where(np.arange(np.size(x)) == index, factor, 1)


@pytest.mark.parametrize("count", [1, 2, 3, 10, 1200])
def test_a_pass_stays_within_its_calls(count):
    assert check_derivative(f := Counted(waves), waves_slope, np.linspace(0.5, 1.5, count))
    assert len(f.points) <= 300 + 8 * count


def test_a_check_stops_once_the_claim_is_surely_wrong():
    f = Counted(waves)
    assert verdict(f, lambda x: -waves_slope(x), np.linspace(0.5, 1.5, 1000)) == "wrong"
    assert len(f.points) < 400


@pytest.mark.parametrize("count", [1, 3, 1_000_000])
def test_fast_takes_forty_calls_and_sees_one_slipped_entry(count):
    at = np.linspace(0.5, 1, count)
    for claim, expected in (
        (waves_slope, "passed"),
        (scaled(waves_slope, count - 1, 1.01), "wrong"),
    ):
        assert verdict(f := Counted(waves), claim, at, fast=True) == expected
        assert len(f.points) <= 40


def test_of_very_many_entries_a_wrong_one_is_found_by_halving():
    found = check_derivative(waves, scaled(waves_slope, 4321, 1.01), np.linspace(0.5, 1, 6000))
    assert found.worst.entry == "df/dx[4321]"
    assert found.worst.relative_error == pytest.approx(0.01)
    assert len(found.worst.at) < 120


def _root(p):
    return optimize.bisect(lambda u: u**3 + p[0] * u - p[1], -9, 9, xtol=1e-6)


def _slow_fixed_point(p, tolerance=1e-6):
    u = step = 1.0
    while abs(step) > tolerance:
        u += (step := 0.02 * (p[0] * np.cos(u) + p[1] - u))
    return u


def _decay(p):
    run = integrate.solve_ivp(lambda t, u: -p[0] * u * u, (0, 2), [p[1]], rtol=1e-6, atol=1e-9)
    return run.y[0, -1]


def _decay_slope(p):
    return np.array([-2 * p[1] ** 2, 1]) / (1 + 2 * p[0] * p[1]) ** 2


def _chain(p, load=Y):
    matrix = np.diag(2 + np.repeat(p, 10)) - np.eye(40, k=1) - np.eye(40, k=-1)
    return cg(matrix, load, rtol=1e-6)[0]


def _network(w):
    hidden = np.maximum(X @ w[:18].reshape(3, 6), 0)
    miss = hidden @ w[18:] - Y
    inner = X.T @ (np.outer(miss, w[18:]) * (hidden > 0))
    return miss @ miss / 2, np.r_[inner.ravel(), hidden.T @ miss]


def _chance(w):
    return 1 / (1 + np.exp(-WIDE @ w))


def _clipped_loss(w):
    p = np.clip(_chance(w), 1e-15, 1 - 1e-15)
    return -np.sum(LABELS * np.log(p) + (1 - LABELS) * np.log(1 - p))


class Layer:
    def forward(self, x):
        self.stored = np.exp(x)
        return self.stored.sum()

    def backward(self, x):
        return self.stored


LAYER = Layer()
ROUGH = {
    "bisect": (_root, lambda p: np.array([-_root(p), 1]) / (3 * _root(p) ** 2 + p[0]), [2, 5]),
    "slow fixed point": (
        _slow_fixed_point,
        lambda p: np.array([np.cos(u := _slow_fixed_point(p)), 1]) / (1 + p[0] * np.sin(u)),
        [0.7, 0.4],
    ),
    "quad": (
        lambda p: integrate.quad(lambda t: t ** (p[0] - 1), 0, p[1], epsrel=1e-6)[0],
        lambda p: p[1] ** p[0] / p[0] * np.array([np.log(p[1]) - 1 / p[0], p[0] / p[1]]),
        [0.6, 1.7],
    ),
    "solve_ivp": (_decay, _decay_slope, [0.8, 1.5]),
    "cg": (
        lambda p: Y @ _chain(p),
        lambda p: -(_chain(p) ** 2).reshape(4, 10).sum(axis=1),
        [0.8, 1.5, 0.6, 2],
    ),
    "ReLU": (lambda w: _network(w)[0], lambda w: _network(w)[1], DRAW.normal(size=24)),
    "hinge": (
        lambda w: np.maximum(0, 1 - Y * (X @ w)).sum(),
        lambda w: -X.T @ (Y * (Y * (X @ w) < 1)),
        [0.8, -0.6, 0.3],
    ),
    "start at zero": (_clipped_loss, lambda w: WIDE.T @ (_chance(w) - LABELS), [0, 0]),
    "stateful": (LAYER.forward, LAYER.backward, [0.3, 1]),
}


@pytest.mark.parametrize("name", ROUGH)
def test_rough_code_passes_and_a_slip_of_one_percent_is_wrong(name):
    function, claim, at = ROUGH[name]
    assert verdict(function, claim, at) == "passed"
    for index in range(2):
        assert verdict(function, scaled(claim, index, 1.01), at) == "wrong"


@pytest.mark.parametrize(
    ("function", "claim"),
    [
        (lambda p: _slow_fixed_point(p, 1e-5), ROUGH["slow fixed point"][1]),
        (waves, lambda x: waves_slope(x) + 3e-4 * x**2),
    ],
    ids=["loose solver", "small term"],
)
def test_a_small_gap_without_evidence_is_inconclusive(function, claim):
    found = check_derivative(function, claim, [0.8, 1.5])
    assert found.verdict == "inconclusive"
    assert "--rtol" in found.message


def test_the_one_error_of_a_linear_solver_is_no_wrong_constant():
    def final(start):
        return integrate.solve_ivp(lambda t, u: -u, (0, 2), [start], rtol=1e-6, atol=0).y[0, -1]

    assert 4 <= check_derivative(final, lambda start: math.exp(-2), 1.0).digits <= 7


@pytest.mark.parametrize(
    ("claim", "slip"),
    [
        (lambda x: waves_slope(x) * 3.14159 / math.pi, "constant factor"),
        (lambda x: waves_slope(x) + 2e-2 * x**2, "relative error"),
        (lambda x: waves_slope(x) * np.where(x > 1.3, 1.02, 1), "x[2]"),
    ],
    ids=["steady factor", "smooth code", "one region"],
)
def test_a_small_gap_is_wrong_with_evidence(claim, slip):
    found = check_derivative(waves, claim, [0.5, 0.8, 1.2])
    assert found.verdict == "wrong"
    assert slip in " ".join(found.details())


def test_min_digits_asks_for_more():
    digits = check_derivative(_decay, _decay_slope, [0.8, 1.5]).digits
    assert verdict(_decay, _decay_slope, [0.8, 1.5], min_digits=digits) == "passed"
    assert verdict(_decay, _decay_slope, [0.8, 1.5], min_digits=10) == "inconclusive"


def test_the_code_is_left_as_at_the_given_point_and_never_sees_a_complex_number():
    assert_derivative(f := Counted(LAYER.forward), LAYER.backward, [0.3, 1])
    assert LAYER.stored.tolist() == np.exp([0.3, 1]).tolist()
    assert not any(map(np.iscomplexobj, f.points))


@pytest.mark.parametrize("function", ["abs(x[0]) + x[1] + x[2]", lambda x: abs(x[0]) + x[1] + x[2]])
@pytest.mark.parametrize(("at_zero", "expected"), [(0, "passed"), (-1, "passed"), (1.2, "wrong")])
def test_at_a_kink_a_claim_lies_between_the_slopes(function, at_zero, expected):
    found = check_derivative(function, lambda x: [np.sign(x[0]) or at_zero, 1, 1], [0, 1, 2])
    assert found.verdict == expected
    assert ("given point was skipped" in " ".join(found.warnings)) == (expected == "passed")


def test_a_claim_without_a_value_at_the_given_point_is_reported():
    with pytest.warns(UserWarning, match="given point") as caught:
        assert_derivative(np.linalg.norm, lambda x: x / np.linalg.norm(x), [0, 0, 0])
    assert "NaN" in str(caught[-1].message)
    assert verdict(lambda x: x @ x, lambda x: 2 * x * x / x, [0, 1, 2]) == "wrong"


def test_a_function_of_a_vector_needs_a_point():
    with pytest.raises(InputError, match="function of a vector"):
        check_derivative(lambda x: np.sum(x) ** 2, lambda x: 2 * x)
    assert check_derivative(np.sin, np.cos)


@pytest.mark.parametrize(
    "bounds",
    [
        "x=0:1",
        ["x[0]=0:1", "x[1]=0:1,x[2]=0:1"],
        {"x": (0, 1)},
        [(0, 1)] * 3,
        optimize.Bounds(0, 1),
    ],
)
def test_code_is_never_called_outside_its_bounds(bounds):
    f, claim = Counted(waves), Counted(waves_slope)
    assert check_derivative(f, claim, [0, 0.99, 1], bounds=bounds).warnings == ()
    assert 0 <= np.min(f.points + claim.points) <= np.max(f.points + claim.points) <= 1
    assert verdict(f, scaled(claim, 2, 1.01), [0, 0.99, 1], bounds=bounds) == "wrong"


def test_the_radius_says_how_far_to_look():
    f = Counted(lambda x: min(x, 1.01))
    assert verdict(f, lambda x: 1, 1.0, radius=0.001) == "passed"
    assert abs(np.subtract(f.points, 1)).max() <= 0.001
    assert check_derivative(f, lambda x: 1, 1.0, radius=0).points == 1
    assert verdict(f, lambda x: 1, 1.0) == "wrong"


def _fit(W, b):
    return np.sum(np.tanh(X @ W + b))


def _fit_slopes(W, b):
    inner = np.cosh(X @ W + b) ** -2
    return {"b": inner.sum(axis=0), "W": X.T @ inner}


W, B = DRAW.normal(size=(3, 2)) / 4, np.array([0.1, -0.2])
FORMS = {
    "matrix": (lambda W: _fit(W, B), lambda W, k: k * _fit_slopes(W, B)["W"], W),
    "tuple": (_fit, lambda W, b, k: (k * (g := _fit_slopes(W, b))["W"], g["b"]), (W, B)),
    "keywords": (
        _fit,
        lambda W, b, k: (g := _fit_slopes(W, b)) | {"W": k * g["W"]},
        {"W": W, "b": B},
    ),
    "one dict": (
        lambda p: _fit(**p),
        lambda p, k: (g := _fit_slopes(**p)) | {"W": k * g["W"]},
        {"W": W, "b": B},
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_points_and_claims_keep_their_form(name):
    function, claim, at = FORMS[name]
    slip = np.ones((3, 2))
    assert check_derivative(function, lambda *a, **k: claim(*a, **k, k=slip), at)
    slip[2, 1] = -1
    found = check_derivative(function, lambda *a, **k: claim(*a, **k, k=slip), at)
    assert found.worst.entry == "df/dW[2,1]"


@pytest.mark.parametrize("claim", [_fit_slopes, lambda W, b: _fit_slopes(W, b)["b"]])
def test_wrt_names_a_whole_array(claim):
    assert check_derivative(_fit, claim, {"W": W, "b": B}, wrt="b")
    assert check_derivative("a*x[0]*x[1]", "[a*x[1], a*x[0]]", "a=2,x=[1,2]", wrt="x")


def test_a_transposed_matrix_is_refused():
    with pytest.raises(InputError, match="transposed"):
        check_derivative(lambda W: _fit(W, B), lambda W: _fit_slopes(W, B)["W"].T, W)


def test_args_keep_their_types_and_a_function_may_return_its_claim():
    def both(x, count, labels):
        return sum(x[labels[k]] ** 3 for k in range(count)), 3 * x**2 * [1, 0, 1]

    assert check_derivative(both, True, [1, 2, 3], args=(2, np.array([0, 2, 1])))
    assert not check_derivative(both, True, [1, 2, 3], args=(3, np.array([0, 2, 1])))


def _operator(x):
    return LinearOperator((len(x), len(x)), lambda v: np.cos(x) * v, dtype=float)


@pytest.mark.parametrize("claim", [lambda x: sparse.diags(np.cos(x)), _operator])
@pytest.mark.parametrize(("count", "fast"), [(5, False), (100_000, True)])
def test_a_jacobian_may_be_sparse_or_an_operator(claim, count, fast):
    at = np.linspace(0.1, 1, count)
    assert verdict(np.sin, claim, at, fast=fast) == "passed"
    assert verdict(scaled(np.sin, 3, 1.01), claim, at, fast=fast) == "wrong"


@pytest.mark.parametrize(("count", "fast"), [(1, False), (4, False), (150, False), (150, True)])
def test_a_vector_jacobian_product_must_use_its_weights(count, fast):
    at = np.linspace(0.1, 1, count)
    assert verdict(np.sin, vjp=lambda x, v: v * np.cos(x), at=at, fast=fast) == "passed"
    assert verdict(np.sin, vjp=lambda x, v: np.cos(x), at=at, fast=fast) == "wrong"


def test_the_command_takes_a_saved_point_args_and_a_pair(cli, tmp_path):
    np.save(tmp_path / "w.npy", np.linspace(1, 2, 30).reshape(5, 6))
    (tmp_path / "m.py").write_text("def f(w, n): return (w**n).sum(), 3 * w ** len(range(n - 1))")
    call = ("check", "--python", "m.py:f", "--with-derivative", "--at", "@w.npy", "-f", "json")
    assert cli(*call, "--args", "3").code == 0
    record = cli(*call, "--args", "4").json
    assert record["worst"]["entry"].startswith("df/dw[")
    assert cli(*shlex.split(record["reproduce"])[1:]).code == 1
    assert record.keys() - {"schema"} == check_derivative("x", "1")._asdict().keys()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--at", "@none.npy"), "cannot be read"),
        (("--at", "2", "--bounds", "x=0:1"), "outside the bounds"),
        (("--at", "2", "--bounds", "x=3"), "no bounds"),
        (("--fast",), "needs one point"),
        (("--args", "3"), "for a Python function"),
        (("--at", "1", "--radius", "-1"), "cannot be"),
    ],
)
def test_bad_options_are_refused(cli, options, words):
    ran = cli("check", "x", "1", *options)
    assert (ran.code, words in ran.err) == (2, True)


def test_the_timeout_is_for_one_line_of_a_program_that_holds_its_output_back(cli):
    body = "import sys, time\nfor line in sys.stdin: time.sleep(0.15); print(float(line)**2)"
    command = shlex.join([sys.executable, "-S", "-c", body])
    ran = cli(
        "check", "--command", command, "2*x", "--at", "1", "--fast", "--timeout", "2", "-f", "json"
    )
    assert json.loads(ran.out)["verdict"] == "passed"


@pytest.mark.parametrize("vjp", [lambda x, v: 2 * abs(v), lambda x, v: 2 * v * (v > 0)])
def test_a_backward_pass_that_is_wrong_for_negative_weights_is_wrong(vjp):
    assert verdict(lambda x: 2 * x, vjp=vjp, at=[1, 2, 3]) == "wrong"


@pytest.mark.parametrize(
    ("function", "claim"),
    [
        (lambda x: round(math.sin(x), 2), math.cos),
        (lambda x: np.sin(np.float16(x)), math.cos),
        (lambda x: np.float32(1e3 + 1e-5 * math.sin(x)), lambda x: 1e-5 * math.cos(x)),
    ],
)
def test_coarse_values_do_not_make_a_right_claim_wrong(function, claim):
    assert verdict(function, claim, 1.0) != "wrong"


def test_a_dead_unit_has_the_slope_zero():
    assert check_derivative(lambda x: max(x, 0), lambda x: 0, -1.0).points == 9
    assert verdict(lambda x: max(x, 0), lambda x: 1, -0.1) == "wrong"


def test_a_tuple_of_gradients_follows_wrt_and_may_hold_none():
    at = (np.array([1.0, 2.0]), np.array([3.0, 5.0]))
    assert check_derivative(lambda a, b: a @ b, lambda a, b: (a, b), at, wrt=["b", "a"])
    assert check_derivative(lambda a, b: a @ b, lambda a, b: (b, None), at, wrt="a")


def test_a_variable_that_its_bounds_fix_is_left_out_with_a_note():
    found = check_derivative(waves, waves_slope, [1, 1.5, 2], bounds=[(0, 3), (1.5, 1.5), (0, 3)])
    assert (found.verdict, found.points) == ("passed", 9)
    assert "x[1]" in found.notes[0]


def test_a_wrong_branch_a_fifth_away_is_found_at_every_seed():
    for seed in range(6):
        assert verdict(lambda x: max(x, 1.1 * x - 0.12), lambda x: 1, 1.0, seed=seed) == "wrong"
