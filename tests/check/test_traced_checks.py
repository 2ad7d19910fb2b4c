"""A claim beside the trace of a function."""

import math
import warnings

import numpy as np
import pytest
from scipy import optimize, sparse, special

from derivx import assert_derivative, check_derivative
from derivx.check.measure.own_rounding import _by_value
from gradients import CASES, mutants

TRACE = "the chain rule, on a trace of the code"
DRAW = np.random.default_rng(0)
X, Y = DRAW.normal(size=(40, 3)), 1.0 * (DRAW.random(40) < 0.5)
SINGLES = X.astype(np.float32)
W = [0.3, -0.2, 0.5]


def loss(w, decay=0.0):
    return np.mean(np.logaddexp(0, X @ w) - Y * (X @ w)) + decay * w @ w / 2


def gradient(w, decay=0.0):
    return X.T @ (1 / (1 + np.exp(-X @ w)) - Y) / 40 + decay * w


def traced(*arguments, **options):
    outcome = check_derivative(*arguments, **options)
    assert outcome.reference == TRACE, outcome.notes
    return outcome


@pytest.mark.parametrize("decay", [1e-6, 1e-8, 1e-10])
@pytest.mark.parametrize("options", [{}, {"fast": True}, {"radius": 0}, {"wrt": "w[1]"}])
def test_a_small_missing_term_is_wrong(decay, options):
    right = traced(loss, gradient, at=W, args=decay, **options)
    assert (right.verdict, right.digits, right.warnings) == ("passed", 12, ())
    assert traced(lambda w: loss(w, decay), gradient, at=W, **options).verdict == "wrong"


def test_a_tolerance_allows_for_it():
    assert traced(lambda w: loss(w, 1e-8), gradient, at=W, rtol=1e-5).verdict == "passed"


@pytest.mark.parametrize("name", CASES)
def test_textbook_gradients_and_their_slips(name):
    case = CASES[name]
    assert check_derivative(case.function, case.right, at=case.at).verdict == "passed"
    for claim in mutants(case).values():
        assert check_derivative(case.function, claim, at=case.at).verdict == "wrong"


@pytest.mark.parametrize("count", [1, 30, 2000])
def test_smooth_code_takes_at_most_40_calls(count, tmp_path):
    with (tmp_path / "calls").open("w") as calls:  # a file is shared with the trace

        def function(x):
            calls.write(".")
            return np.sum(np.sin(x) * x)

        point = np.linspace(0.5, 1.5, count)
        assert traced(function, lambda x: np.sin(x) + x * np.cos(x), at=point).verdict == "passed"
    assert 0 < len((tmp_path / "calls").read_text()) <= 40


def swamped(x, y):
    return (1 - x) ** 2 + y**2 / 2


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("[2*(1-x), y]", "wrong"),
        (lambda x, y: [2 * (1 - x), y], "wrong"),
        (lambda x, y: [2 * (x - 1), y], "passed"),
        (lambda x, y: [float(2 * (x - 1)), y], "passed"),
        (lambda x, y: [float(2 * (1 - x)), y], "inconclusive"),
    ],
)
def test_an_entry_far_below_f_is_measured(claim, verdict):
    assert traced(swamped, claim, at={"x": -1.2, "y": 1e10}).verdict == verdict


def expanded(x):
    return 7 * sum(math.comb(6, k) * (-1) ** k * x**k for k in range(7))


@pytest.mark.parametrize(
    ("function", "claim", "at"),
    [
        (np.tanh, lambda x: 1 - np.tanh(x) ** 2, 20.0),
        (
            lambda x: np.log(np.tanh(x * x)),
            lambda x: 2 * x * (1 / np.tanh(x * x) - np.tanh(x * x)),
            5.0,
        ),
        (lambda x: (x - 1) ** 7, expanded, 1.01),
        (lambda x: (1 - np.cos(x)) / x, lambda x: np.sin(x) / x - (1 - np.cos(x)) / x**2, 1e-3),
        (lambda x: (x + 1e18) - 1e18 + x**2, lambda x: 1 + 2 * x, 1.0),
        (lambda x: np.logaddexp(0, x), lambda x: 1 / (1 + np.exp(-x)) if x < 30 else 1.0, 36.0),
        (lambda x: x * (0.1 + 0.2) * math.pi, "3*pi/10", 1.0),
        (np.sin, lambda x: np.cos(np.float32(x)), 1.0),
        (lambda x: (x - 101325.1) ** 2, lambda x: 2 * (x - 101325.1), 101325.0),
        (lambda w: np.mean((SINGLES @ w) ** 2), lambda w: 2 / 40 * SINGLES.T @ (SINGLES @ w), W),
        (lambda w: np.linalg.inv(X[:3]) @ (X[:3] @ w), lambda w: np.eye(3), W),
        (np.sqrt, lambda x: 0.5 / optimize.brentq(lambda u: u * u - x, 0, 9, xtol=1e-6), 2.0),
    ],
)
def test_a_right_claim_may_lose_the_digits_that_its_own_arithmetic_loses(function, claim, at):
    assert traced(function, claim, at=at).verdict == "passed"


def test_a_backward_pass_may_lose_digits_in_what_was_stored():
    stored = {}

    def forward(x):
        stored["y"] = np.tanh(x)
        return 1e6 * stored["y"].sum()

    assert traced(forward, lambda x: 1e6 * (1 - stored["y"] ** 2), at=[0.5, 12.0])


@pytest.mark.parametrize("options", [{"fast": True}, {"radius": 0}])
def test_a_lone_stationary_point(options):
    best = np.linalg.lstsq(X, Y)[0]
    assert traced(np.cos, lambda x: -np.sin(x), at=math.pi, **options)
    squares = lambda w: np.sum((X @ w - Y) ** 2)  # noqa: E731
    assert traced(squares, lambda w: 2 * X.T @ (X @ w - Y), at=best, **options)


def test_a_slope_far_below_f_is_held_to_its_own_digits():
    assert traced(np.expm1, lambda x: -np.exp(x), at=-80.0).verdict == "wrong"
    assert "could hide" in traced(np.expm1, lambda x: 0.0, at=-80.0).message


def test_saturated_units():
    def sigmoid(z):
        return 1 / (1 + np.exp(-np.clip(z, -30, 30)))

    assert traced(lambda z: sigmoid(z).sum(), lambda z: sigmoid(z) * sigmoid(-z), at=[1, -600, 2])

    def share(x):
        return (1 + special.erf(x / 2**0.5)) / 2

    def slope(x):
        return share(x) + x * np.exp(-x * x / 2) / (2 * np.pi) ** 0.5

    assert traced(lambda x: x @ share(x), slope, at=[18, -25, 40], rtol=1e-5)


def test_an_allowance_for_float32_is_named():
    outcome = traced(lambda w: np.sum(SINGLES @ w) + 1e-8 * w @ w, lambda w: X.sum(axis=0), at=W)
    assert outcome.digits < 10
    assert "float32" in outcome.notes[0]


def test_one_slip_among_thousands_of_entries_is_named():
    def claim(x):
        return 2 * x + 1e-8 * (np.arange(len(x)) == 1234)

    outcome = traced(lambda x: x @ x, claim, at=np.linspace(1, 2, 3000))
    assert (outcome.verdict, outcome.worst.entry) == ("wrong", "df/dx[1234]")


def root(a, tolerance=1e-5):
    guess = 1.0
    while abs(guess * guess - a) > tolerance:
        guess -= (guess * guess - a) / 4
    return guess


def bisected(a):
    low, high = 0.0, 3.0
    for _ in range(25):
        middle = (low + high) / 2
        low, high = (middle, high) if middle * middle < a else (low, middle)
    return low


@pytest.mark.parametrize("solver", [root, bisected])
def test_a_solver_keeps_its_allowance_on_either_side(solver):
    in_function = check_derivative(solver, lambda a: 0.5 / np.sqrt(a), at=2.0)
    assert in_function.verdict == "passed"
    assert in_function.notes[0].startswith("not traced, since ")
    in_claim = traced(np.sqrt, lambda a: 0.5 / solver(a), at=2.0)
    assert in_claim.verdict == "passed"
    assert "beyond the noise" in in_claim.warnings[0]


def test_a_gap_in_a_claim_without_a_trace_passes_only_with_a_warning():
    with pytest.warns(UserWarning, match="beyond the noise"):
        assert_derivative(lambda w: loss(w, 1e-8), lambda w: [*map(float, gradient(w))], at=W)


def test_a_wrong_branch_is_found_by_another_trace():
    def function(x):
        return x * x if x < 1.1 else 2.2 * x - 1.21

    assert traced(function, lambda x: min(2 * x, 2.2), at=1.0).verdict == "passed"
    assert traced(function, lambda x: 2 * x, at=1.0).verdict == "wrong"


def test_at_a_kink_the_claim_lies_between_the_slopes():
    assert traced(abs, np.sign, at=0.0).skipped == {"on a break": 1}
    assert traced(abs, lambda x: np.sign(x) or 2, at=0.0).verdict == "wrong"


def test_a_hessian_a_product_and_a_pair():
    def hessian(x):
        return [[2 * x[1], 2 * x[0]], [2 * x[0], 0]]

    def function(x):
        return x[0] ** 2 * x[1]

    assert traced(function, hessian, at=[1, 2], order=2).verdict == "passed"
    assert (
        traced(lambda x: function(x) + 1e-8 * x @ x, hessian, at=[1, 2], order=2).verdict == "wrong"
    )
    assert traced(np.exp, vjp=lambda x, v: v * np.exp(x), at=W).verdict == "passed"
    assert traced(lambda w: (loss(w, 1e-8), gradient(w)), True, at=W).verdict == "wrong"


@pytest.mark.parametrize("form", [lambda slopes: slopes, sparse.diags])
def test_an_elementwise_slope(form):
    point = np.linspace(-1, 1, 60)
    assert traced(np.tanh, lambda x: form(1 - np.tanh(x) ** 2), at=point).verdict == "passed"
    assert traced(np.cumsum, lambda x: form(np.ones(60)), at=point).verdict == "wrong"


def test_parameters_that_change_from_row_to_row(tmp_path):
    (table := tmp_path / "rows.csv").write_text("x,a\n1,2\n1,3\n2,5\n")
    arguments = (lambda x, a: x**a, lambda x, a: a * x ** (a - 1))
    assert traced(*arguments, points=str(table), wrt="x").points == 3


@pytest.mark.parametrize("options", [{"bounds": (1, 2)}, {"radius": 1e-4}])
def test_the_calls_keep_within_bounds_and_radius(options):
    seen = []
    assert traced(lambda x: seen.append(x) or x**3, lambda x: 3 * x * x, at=1.0, **options)
    assert min(seen) >= 1 if "bounds" in options else max(abs(np.array(seen) - 1)) <= 1e-4


def test_a_forward_pass_keeps_plain_numbers_from_the_given_point():
    class Layer:
        def forward(self, x):
            self.stored = np.exp(x)
            return self.stored.sum()

        def backward(self, x):
            return self.stored * (1 + 1e-9)

    layer = Layer()
    with warnings.catch_warnings(action="error"):
        assert traced(layer.forward, layer.backward, at=W).verdict == "wrong"
    assert type(layer.stored) is np.ndarray
    assert layer.stored.tolist() == np.exp(W).tolist()


def test_the_command_can_leave_tracing_out(cli, tmp_path):
    (tmp_path / "m.py").write_text("def f(x): return x*x\n")
    ran = cli("check", "--python", "m.py:f", "3*x", "--at", "1", "--no-trace")
    assert "richardson" in ran.out
    assert "--no-trace" in ran.out.partition("to reproduce")[2]
    (tmp_path / "s.toml").write_text(
        'version = 1\n[[check]]\npython = "m.py:f"\nclaim = "3*x"\nat = 1\ntrace = false\n'
    )
    assert "richardson" in cli("check", "--suite", "s.toml").out


def test_a_claimed_entry_finds_its_rounding_from_either_side_of_its_value():
    claimed, values = np.array([2.99, 3.01, 4.0]), np.array([3.0, 7.0])
    np.testing.assert_equal(_by_value(claimed, values, np.array([0.1, 0.2])), [0.1, 0.1, np.nan])
