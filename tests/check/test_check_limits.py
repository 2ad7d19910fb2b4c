"""A check ends within its timeout, and extreme constants do not crash it."""

import itertools
import math
import time

import pytest
from pieces import check_derivative

from derivx.check.setup import clock
from derivx.isolation.deadline import OutOfTime


class FakeTime:
    """Stands in for the module, so that no test depends on the speed of the machine."""

    def __init__(self, seconds_a_reading=0):
        self.now = 0
        self.seconds_a_reading = seconds_a_reading

    def monotonic(self):
        self.now += self.seconds_a_reading
        return self.now


@pytest.fixture
def slow_formulas(monkeypatch):
    """Each piece of work on a formula seems to take a second."""
    monkeypatch.setattr(clock, "time", FakeTime(seconds_a_reading=1))


def test_the_clock_runs_only_during_work_and_its_deadlines_shrink(monkeypatch):
    monkeypatch.setattr(clock, "time", fake := FakeTime())
    formulas = clock.FormulaClock(100)
    with formulas.running():
        fake.now += 60
    fake.now += 1000
    with formulas.running() as deadline:
        assert 20 < deadline.remaining <= 40
    with pytest.raises(OutOfTime), formulas.running():
        fake.now += 40


@pytest.mark.parametrize(
    ("function", "claim"), [("sin(x)", "cos(x)"), ("sin(x)", math.cos), (math.sin, "cos(x)")]
)
def test_all_points_share_the_timeout(slow_formulas, function, claim):
    found = check_derivative(function, claim, timeout=12)
    assert (found.verdict, "--timeout" in found.message) == ("inconclusive", True)
    assert check_derivative(function, claim, timeout=100).verdict == "passed"


@pytest.mark.parametrize("option", ["--range", "--points"])
def test_the_time_starts_anew_for_each_row(slow_formulas, option, tmp_path):
    table = tmp_path / "points.csv"
    table.write_text("x\n" + "\n".join(map(str, range(40))))
    rows = {"range": "0:1:40"} if option == "--range" else {"points": str(table)}
    found = check_derivative("sin(x)", "cos(x)", timeout=12, **rows)
    assert (found.verdict, found.points >= 40) == ("passed", True)


def test_a_claim_that_was_wrong_before_the_time_ran_out_is_wrong(slow_formulas):
    found = check_derivative("sin(x)", "-cos(x)", timeout=25)
    assert (found.verdict, 0 < found.points < 16) == ("wrong", True)
    assert check_derivative("sin(x)", "cos(x)", timeout=25).verdict == "inconclusive"


def test_the_time_of_users_code_does_not_count(monkeypatch):
    monkeypatch.setattr(clock, "time", fake := FakeTime())

    def slow_cos(x):
        fake.now += 1000
        return math.cos(x)

    assert check_derivative("sin(x)", slow_cos).verdict == "passed"


def test_a_proof_that_would_take_minutes_is_cut_short():
    start = time.monotonic()
    found = check_derivative("zeta(x - 1e100)", "1", timeout=0.1)
    assert found.verdict == "inconclusive"
    assert time.monotonic() - start < 60  # only tells a hang


SIZES = ["1e-300", "1e-20", "1e20", "1e300"]


@pytest.mark.parametrize(("factor", "at"), list(itertools.product(SIZES, [None, 1e-300, 1e300])))
def test_a_flipped_sign_never_passes_at_extreme_sizes(factor, at):
    size = float(factor)
    assert check_derivative(f"{factor}*x^2", f"2*{factor}*x", at).verdict == "passed"
    for function in (f"{factor}*x^2", lambda x: size * x * x):
        if size * (at or 1) > 0:  # else the slope is 0 in doubles, whatever its sign
            assert check_derivative(function, f"-2*{factor}*x", at).verdict != "passed"
        assert check_derivative(function, lambda x: 2 * size * x, at).verdict != "wrong"


@pytest.mark.parametrize(("function", "claim"), [("atan(x)", lambda x: 0), (math.atan, "0")])
def test_code_is_not_checked_at_a_point_beyond_doubles(function, claim):
    found = check_derivative(function, claim, at="1e400")
    assert (found.verdict, list(found.skipped)) == ("inconclusive", ["beyond doubles"])
