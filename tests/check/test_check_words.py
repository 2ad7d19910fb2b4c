"""What a check says: the slip that it names, its report, and its refusals."""

import numpy as np
import pytest
from pieces import check_derivative
from scenarios import EXP, FLAT, SINE, Scenario, kink, wave
from scipy import sparse

from derivx import InputError
from derivx.check.outcome import Mismatch, Outcome
from derivx.functions import frameworks

DROPPED = "as if a term were dropped"


@pytest.mark.parametrize(
    ("formula", "claim", "slips"),
    [
        ("x^2", "-2*x", ["the sign is flipped"]),
        ("x^2 + y^2", "[2*x, -2*y]", ["the sign is flipped in df/dy"]),
        ("x^2 + y^2", "[2*x, 0]", [f"the claim is 0 in df/dy, {DROPPED}"]),
        ("x^2", "2*x + 0/0", ["the claim is undefined where the function is smooth"]),
        ("x^2", "2*x + 7", [f"off by the constant 7, {DROPPED} or added"]),
        ("x^2", "-4*x/3", ["off by a constant factor of -2/3"]),
        ("x^2", "-2*pi*x", ["off by a constant factor of -pi"]),
        ("x^2", "2*x/log(10)", ["off by a constant factor of 1/(log(10))"]),
        ("x^2", "x*pi/90", ["off by a constant factor of pi/180"]),
        ("x^2", "2*x*log(2)", ["off by a constant factor of log(2)"]),
        ("x^2", "sqrt(2)*x", ["off by a constant factor of 1/(sqrt(2))"]),
        (
            "x^2",
            "2.000001*x",
            ["off by a constant factor of 1.0000005, perhaps from a rounded constant"],
        ),
        ("x^2", "2*x + x^2/1e6", ["the errors are small, perhaps from a rounded constant"]),
        ("x^2 + y^2", "[2*x, y^3]", ["the errors are all in df/dy"]),
        ("x^2", "x^3", []),
        ("x*abs(x)", "2*x", ["the sign is flipped", "wrong only for x < 0"]),
        ("x*abs(x)", "-2*x", ["the sign is flipped", "wrong only for x > 0"]),
        (
            "x*abs(x) + y*abs(y)",
            "[2*x, 2*y]",
            ["the sign is flipped", "each entry is wrong only where its variable is < 0"],
        ),
        (
            "x^2*y",
            "[x^2, 2*x*y]",
            ["entries are swapped: df/dx holds the value of df/dy, df/dy holds the value of df/dx"],
        ),
        (
            "[x*y, x + y^2]",
            "[[y, 1], [x, 2*y]]",
            ["the Jacobian is transposed; a row belongs to an output, a column to a variable"],
        ),
        ("[x*y, x + y^2]", "[[y, x], [-1, 2*y]]", ["the sign is flipped in df2/dx"]),
    ],
)
def test_the_slips_in_full(formula, claim, slips):
    found = check_derivative(formula, claim)
    assert (found.verdict, list(found.slips)) == ("wrong", slips)


def test_a_region_away_from_0_is_named_by_its_last_wrong_point():
    found = check_derivative("x", "1 + (x >= 7)", range="0:10")
    assert found.slips[-1] == "wrong only for x >= 7, of the points tried"


def test_one_wrong_point_shows_no_factor_and_no_offset():
    assert check_derivative("x^2", "5*x", at=1, radius=0).slips == ()


def test_the_worst_entry_has_the_largest_relative_gap_and_is_in_the_users_units():
    found = check_derivative(lambda x: x @ x, lambda x: x * [2.2, 3], [8.0, 100.0], radius=0)
    worst = found.worst
    assert (worst.entry, worst.at, worst.claimed, worst.wrt) == ("df/dx[1]", "[8,100]", "300.0", ())
    assert (float(worst.expected), worst.relative_error) == pytest.approx((200, 0.5))
    assert 0 < worst.tolerance < 1e-6


def test_an_undefined_claim_is_worse_than_a_flipped_sign():
    worst = check_derivative("x + y", "[-1, 0/0]", "x=1,y=2").worst
    assert worst == Mismatch("df/dy", "x=1,y=2", "1", "undefined", None, None, ())


def test_the_tolerance_is_atol_plus_rtol_times_the_slope():
    def checked(claim):
        return check_derivative("10*x", claim, at=1, rtol=0.01, atol=0.5)

    assert checked("10.59").verdict == "passed"
    assert checked("10.61").worst.tolerance == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("claim", "relative_error"), [("2*exp(x)", 1), ("exp(x)/4", 0.75), ("100*exp(x)", 99)]
)
@pytest.mark.parametrize("at", [-1000, 1000])
def test_numbers_beyond_doubles_are_compared(claim, relative_error, at):
    worst = check_derivative("exp(x)", claim, at, radius=0).worst
    assert (worst.relative_error, worst.tolerance) == (pytest.approx(relative_error), None)


def test_a_slope_of_0_is_not_a_tiny_claim():
    assert check_derivative("0*x", "exp(-x)", at=1000).verdict == "wrong"


def test_the_details_line_up():
    worst = Mismatch("df/dx", "1", "2", "3", 1e-9, 0.5, ())
    outcome = Outcome("wrong", "", None, "r", 1, {"kink": 2, "outside": 1}, worst, ("s",), ("n",))
    assert outcome.details() == [
        "worst     df/dx at 1",
        "expected  2",
        "claimed   3",
        "off by    a relative error of 5.0e-01",
        "allowed   a difference of 1.0e-09",
        "slip      s",
        "note      n",
        "against   r",
        "skipped   3 points: 2 kink, 1 outside",
    ]


def _fails(x):
    raise KeyError("k")


SUMMARIES = {
    "passed: the derivative is confirmed as 0 at 9 points.": FLAT.at(1.0),
    "confirmed to 12 digits at 1 point.": Scenario("x^2", "2*x", 3, fast=True),
    "at 1 point, along random directions.": SINE.summed(3, fast=True),
    "f has a kink or a jump at every point tried": kink(1).at(1.0, radius=0),
    "no point was found with a usable derivative": Scenario("log(x)", "1/x", -1),
    "skipped   1 point: 1 beyond doubles": Scenario("exp(x)", np.exp, 1000, radius=0),
    "less than 2 digits of df/dx can be confirmed. Try other": SINE.raised(1e22).at(1.0),
    "confirmed. Leave out --fast, or try": SINE.raised(1e22).at(1.0, fast=True),
    "or less than the tolerance asks for": SINE.raised(1e22).at(1.0, rtol=1e-3),
    "the claim is a little off in df/dx.": EXP.times(1.001).at(1.0, radius=0),
    "worst     the slope along a random direction": SINE.times(2).summed(3, fast=True),
    "KeyError: 'k'": Scenario(np.sin, lambda x: _fails(x) if x > 1.1 else np.cos(x), 1.0),
    "passed unchanged, and not checked: x[1]": Scenario(
        lambda x: x[0] @ x[0], lambda x: 2 * x[0], (np.ones(2), np.arange(2))
    ),
}


@pytest.mark.parametrize("words", SUMMARIES)
def test_the_report_says(words):
    assert words in SUMMARIES[words].summary()


def _product(a, b):
    return a @ b


PAIR = (np.array([1.0, 2.0]), np.array([3.0, 5.0]))
HUGE = np.ones(3000)
REFUSALS = {
    "the claim does not have the form of the point": (_product, lambda a, b: {"a": b}, PAIR, {}),
    "the claim has 3 values, and the gradient has 4 values": (
        _product,
        lambda a, b: np.ones(3),
        PAIR,
        {},
    ),
    "the claim has the shape (3000, 2999)": (np.sin, lambda x: sparse.eye(3000, 2999), HUGE, {}),
    "give --with-derivative": (lambda x: (x * x, 2 * x), lambda x: 2 * x, 1.0, {}),
    "wrt names a variable twice": (_product, _product, PAIR, {"wrt": ["a", "a"]}),
    "needs a Python function, and no other claim": ("x", True, 1, {}),
    "Give the derivative; or": ("x", None, 1, {}),
    "Only PyTorch and JAX": (np.sin, None, 1.0, {}),
    "has order 1": (np.sin, None, 1.0, {"vjp": np.multiply, "order": 2}),
    "a lower bound is above": ("x", "1", 1, {"bounds": "x=2:0"}),
    "outside the bounds, in y": ("x*y", "[y, x]", "x=1,y=2", {"bounds": "y=3:"}),
    "z is not a variable": ("x", "1", 1, {"bounds": "z=0:1"}),
    "--radius needs one point": ("x", "1", None, {"radius": 1, "range": "0:1"}),
    "KeyError": (np.sin, _fails, 1.0, {}),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_bad_input_is_refused(words):
    function, claim, at, options = REFUSALS[words]
    with pytest.raises(InputError) as caught:
        check_derivative(function, claim, at, **options)
    assert words in " ".join(map(str, caught.value.args))


@pytest.mark.parametrize(
    "bounds", [((0, 1), (2, 3)), ([0, 2], [1, 3]), [(0, 1), (2, 3)], {"x[0]": "0:1", "x[1]": "2:3"}]
)
def test_the_bounds_of_two_variables_are_read_as_scipy_reads_them(bounds):
    seen = []
    assert check_derivative(
        lambda x: seen.append(x) or x @ x, lambda x: 2 * x, [1, 2], bounds=bounds
    )
    assert ((np.min(seen, axis=0) >= [0, 2]) & (np.max(seen, axis=0) <= [1, 3])).all()


def test_a_claim_may_cover_the_parameters_too():
    at = "a=2,x=3"
    assert check_derivative("a*x^2", "[x^2, 2*a*x]", at, wrt="x")
    assert check_derivative("a*x^2", "[[0, 2*x], [2*x, 2*a]]", at, wrt="x", order=2)
    assert check_derivative("a*x^2", "[x^2, a*x]", at, wrt="x").worst.wrt == ("x",)


def test_a_wrong_entry_of_a_hessian_of_code_is_named():
    def claim(x):
        return np.diag(np.exp(x) * [1, 1, 2])

    found = check_derivative(lambda x: np.exp(x).sum(), claim, [0.1, 0.2, 0.3], order=2, radius=0)
    assert (found.worst.entry, found.worst.relative_error) == ("d2f/dx[2]2", pytest.approx(1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 1", "holds no checks"),
        ("version = 1\ncheck = [1]", "holds no checks"),
        ("version = true", "format version True"),
        ("version = ", "not valid TOML"),
        ("version = 1\n[[check]]\nwrt = [1]", "wrt in check 1 of s.toml cannot be [1]"),
        ("version = 1\n[[check]]\nclaim = '1'", "the check has no function"),
        ("version = 1\n[[check]]\nformula = 'x'\nclaim = '1'\nclaim_python = 'm:f'", "given twice"),
    ],
)
def test_a_faulty_suite_is_explained(cli, tmp_path, text, words):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    ran = cli("check", "--suite", "s.toml")
    assert (ran.code, words in ran.out + ran.err) == (2, True)


@pytest.fixture
def backward_pass(monkeypatch):
    """Sets the backward pass of a stand-in for JAX, which most installations lack."""

    def use(backward):
        def pullback(outputs_of, inputs):
            return lambda weights: [backward(inputs[0], weights)]

        monkeypatch.setattr(frameworks, "is_jax", lambda value: True)
        monkeypatch.setattr(frameworks, "is_tensor", lambda value: False)
        monkeypatch.setattr(frameworks, "jax_pullback", pullback)

    return use


def test_a_librarys_own_gradient_is_checked(backward_pass):
    backward_pass(lambda x, weights: weights * np.cos(x))
    assert check_derivative(np.sin, at=np.ones(2)).verdict == "passed"
    assert check_derivative(np.sin, at=np.ones(2), wrt="x[1]").verdict == "passed"
    assert check_derivative(np.exp, at=np.ones(2)).verdict == "wrong"
    backward_pass(lambda x, weights: _fails(x))
    with pytest.raises(InputError, match="automatic gradient of sin raised KeyError"):
        check_derivative(np.sin, at=np.ones(2))


def test_a_gradient_for_a_tuple_of_arrays_may_be_one_flat_list():
    assert check_derivative(_product, lambda a, b: [*b, *a], PAIR)


def test_a_second_derivative_of_code_is_not_confirmed_at_a_kink():
    found = check_derivative(lambda x: x * abs(x), lambda x: 2 * np.sign(x), 0.0, order=2)
    assert (found.verdict, found.skipped) == ("passed", {"on a break": 1})


def test_an_entry_that_is_0_at_the_given_point_is_estimated_at_another_for_no_more_calls():
    summary = wave(np.pi / 2).summed(3).summary()  # its first variable is at a crest
    assert "could hide" not in summary
    assert f"f is called {195 + 6 * 3} times" in summary


@pytest.mark.parametrize(
    ("options", "start"), [({"radius": 0}, "the errors are all in"), ({}, "there are errors in")]
)
def test_the_slip_names_every_entry_that_is_off(options, start):
    def claim(x):
        return 3 * x**2 + [0.3, 0.5, 0.2, 1e-3, 2e-3, 0, 0] * np.sin(x)

    found = check_derivative(lambda x: np.sum(x**3), claim, np.linspace(1, 2, 7), **options)
    names = ", ".join(f"df/dx[{index}]" for index in range(5))
    assert found.slips[0].partition(";")[0] == f"{start} {names}"


def test_a_pattern_does_not_hide_smaller_errors():
    found = check_derivative(lambda x: x @ x, lambda x: x * [-2, 2, 2.002], [1, 2, 3])
    assert found.slips[0] == "the sign is flipped in df/dx[0]; there are smaller errors in df/dx[2]"


def test_a_factor_has_only_its_measured_digits():
    found = check_derivative(lambda x: 1e5 + np.sin(x), lambda x: 1.2345 * np.cos(x), 1.0)
    assert found.slips == ("off by a constant factor of 1.2345",)


def test_one_entry_with_its_mirrors_value_is_no_transposition():
    found = check_derivative("[x*y, x + y^2]", "[[y, 1], [1, 2*y]]")
    assert found.slips == ("the errors are all in df1/dy",)
