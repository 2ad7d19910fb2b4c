"""A pass hides nothing: gaps, entries that were not measured, and values that do not repeat."""

import shlex
import sys

import numpy as np
import pytest
from pieces import assert_derivative, check_derivative
from scipy.optimize import rosen, rosen_der
from scipy.special import expit

from gradients import CASES

MODES = pytest.mark.parametrize("mode", [{}, {"radius": 0}, {"fast": True}], ids=str)
POINT = np.linspace(0.5, 1, 5)
X = np.random.default_rng(0).normal(size=(20, 3))


def decayed(x):
    return np.sin(x).sum() + 1e-7 * x @ x / 2


@MODES
@pytest.mark.parametrize(("function", "at"), [(decayed, POINT), ("sin(x) + 5e-8*x^2", 1)])
def test_a_dropped_weight_decay_passes_only_with_a_warning(function, at, mode):
    found = check_derivative(function, np.cos, at, **mode)
    [warning] = found.warnings
    assert found.verdict == "passed"
    assert "e-07" in warning
    assert "--rtol" in warning
    assert check_derivative(function, np.cos, at, rtol=1e-5, **mode).warnings == ()
    assert check_derivative(function, np.cos, at, strict=True, **mode).verdict == "inconclusive"


def test_a_gap_in_one_small_entry_is_named():
    weights = np.array([1, 2, 1e-4, 3, 1])
    with pytest.warns(UserWarning, match=r"off in df/dx\[2\], by"):
        assert_derivative(
            lambda x: weights @ np.sin(x) + 1e-11 * x[2], lambda x: weights * np.cos(x), POINT
        )


def test_the_warning_shows_beside_a_bare_verdict(cli, tmp_path):
    (tmp_path / "m.py").write_text("def f(x, y): return (x**6 + y**4 - 17)**2 + (2*x + y - 4)**2")
    claim = "[12*x^5*(x^6+y^4-17), 8*y^3*(x^6+y^4-17)]"
    ran = cli("check", "--python", "m.py:f", claim, "--at", "x=1,y=5", "--no-trace", "-q")
    assert "the claim is off in df/dx, df/dy" in ran.err


def _centred(p):
    shifted = X @ p[:3] + p[3]
    return shifted - shifted.mean()


def single(function):
    return lambda x: function(np.float32(x))


RIGHT = {
    **{name: (case.function, case.right, case.at) for name, case in CASES.items()},
    "single": (single(rosen), single(rosen_der), POINT),
    "single claim": (rosen, single(rosen_der), [1.0, 1.0, 1.0]),
    "a single claim that cancels": (expit, single(lambda x: expit(x) * (1 - expit(x))), 12.0),
    "a bias that cancels": (
        lambda p: _centred(p) @ _centred(p),
        lambda p: 2 * np.r_[X.T @ _centred(p), _centred(p).sum()],
        POINT[:4],
    ),
}


@MODES
@pytest.mark.parametrize("name", RIGHT)
def test_smooth_right_code_gets_no_warning(name, mode):
    found = check_derivative(*RIGHT[name], **mode)
    assert (found.verdict, found.warnings) == ("passed", ())


def valley(x, y):
    return (1 - x) ** 2 + y**2 / 2


FAR_OUT = "x=-1.2,y=1e10"


@MODES
@pytest.mark.parametrize("function", [valley, "(1 - x)^2 + y^2/2"])
def test_an_entry_of_ordinary_size_that_rounding_hides_is_inconclusive(function, mode):
    found = check_derivative(function, lambda x, y: [2 * (1 - x), y], FAR_OUT, **mode)
    assert found.verdict == "inconclusive"
    assert found.message.startswith("df/dx cannot be confirmed")


def test_a_proven_slope_confirms_such_an_entry():
    found = check_derivative("(1 - x)^2 + y^2/2", lambda x, y: [2 * (x - 1), y], FAR_OUT)
    assert (found.verdict, found.warnings) == ("passed", ())


@pytest.mark.parametrize("function", [valley, "(1 - x)^2 + y^2/2"])
def test_a_claim_of_0_is_not_confirmed_where_an_ordinary_slope_could_hide(function):
    assert "except for df/dx" in check_derivative(function, lambda x, y: [0, y], FAR_OUT).message


def test_a_saturated_unit_passes_with_a_warning_unless_it_counts_as_0():
    sides = (lambda x: np.tanh(x).sum(), lambda x: np.cosh(x) ** -2, [0.5, 1, 30])
    found = check_derivative(*sides)
    assert found.verdict == "passed"
    assert "except for df/dx[2]." in found.message
    assert "df/dx[2] is not confirmed" in found.warnings[0]
    assert check_derivative(*sides, atol=1e-9).warnings == ()


class Dropout:
    def __init__(self, seed):
        self.draw = np.random.default_rng(seed)

    def forward(self, x):
        self.mask = (self.draw.random(3) > 0.1) / 0.9
        return self.mask @ x**2

    def backward(self, x):
        return 2 * self.mask * x

    def both(self, x):
        return self.forward(x), self.backward(x)


@pytest.mark.parametrize("seed", range(3))
def test_dropout_is_inconclusive_whatever_the_claim_is_made_of(seed):
    layer = Dropout(seed)
    for sides in [
        (layer.forward, layer.backward),
        (layer.forward, "[2*x[0], 2*x[1], 2*x[2]]"),
        (layer.both, True),
    ]:
        found = check_derivative(*sides, [1, 1.5, 2])
        assert found.verdict == "inconclusive"
        assert "for the same input" in found.message
        assert "dropout off" in found.message


def test_a_program_that_is_seeded_once_is_inconclusive(cli):
    body = "import sys, random\nrandom.seed(1)\n"
    body += "for line in sys.stdin: print(float(line)**2 + random.random())"
    command = shlex.join([sys.executable, "-S", "-c", body])
    record = cli("check", "--command", command, "2*x", "--at", "1", "-f", "json").json
    assert (record["verdict"], "the same input" in record["message"]) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("noise", "factor", "options", "verdict", "warns"),
    [
        (1e-15, 2, {}, "passed", False),
        (1e-9, 2, {}, "passed", True),
        (1e-9, 2, {"noise": 1e-9}, "passed", False),
        (1e-9, 2, {"rtol": 1e-3}, "passed", False),
        (1e-9, 2.02, {}, "wrong", True),
    ],
)
def test_slight_noise_leaves_the_verdict(noise, factor, options, verdict, warns):
    draw = np.random.default_rng(0)
    found = check_derivative(
        lambda x: x @ x * (1 + noise * draw.normal()), lambda x: factor * x, [1, 2], **options
    )
    assert (found.verdict, "the same input" in str(found.warnings)) == (verdict, warns)


def test_slight_noise_is_named_where_it_leaves_too_few_digits():
    draw = np.random.default_rng(0)
    found = check_derivative(lambda x: x * x + 1e-6 * draw.normal(), "2*x", 1, min_digits=10)
    assert (found.verdict, "the same input" in found.message) == ("inconclusive", True)


def test_a_solver_that_starts_from_its_last_answer_passes():
    last = [0.0]

    def solved(p):
        while abs(step := (p[0] * np.cos(last[0]) + p[1] - last[0]) / 2) > 1e-6:
            last[0] += step
        last[0] += step
        return last[0]

    def gradient(p):
        return np.array([np.cos(u := solved(p)), 1]) / (1 + p[0] * np.sin(u))

    assert check_derivative(solved, gradient, [0.7, 0.4]).verdict == "passed"


def test_a_check_that_measures_no_entry_does_not_pass():
    outcome = check_derivative(lambda x: np.exp(x) - 1 - x, lambda x: -5 * x, at=1e-18)
    assert outcome.verdict == "inconclusive"
    assert "df/dx is not confirmed" in outcome.message
