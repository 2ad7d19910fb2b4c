"""The floating-point methods: published figures, step rules, costs and error estimates."""

import math
import random
import statistics

import mpmath as mp
import numpy as np
import pytest

from derivx import InputError, differentiate
from derivx.functions.target import Target
from derivx.numeric.richardson import richardson
from inputs import HEADLINE, cases

EPSILON = 2.0**-52


def line(formula, at, method, **options):
    return differentiate(formula, at=at, method=method, **options).methods[0]


class Recorded(Target):
    """A NumPy function of one array per variable, with every point that it was asked for."""

    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, points):
        self.points += points.reshape(-1, points.shape[-1]).tolist()
        return np.asarray(self.function(*np.moveaxis(points, -1, 0)), float)[..., None]


def extrapolated(function, x, columns=((0,),), **options):
    target = Recorded(function)
    with np.errstate(all="ignore"):
        return richardson(target, np.array(x, float), columns, **options), np.array(target.points)


def test_reproduces_molers_table():
    """Cleve Moler, "Complex Step Differentiation" (2013)."""
    sweep = differentiate(HEADLINE, at="pi/4").sweep
    complex_step = [3.144276040634560, 3.102180075411270, 3.101770529535847, 3.101766435192940]
    complex_step += [3.101766394249620, 3.101766393840188, 3.101766393836091]
    complex_step += [3.101766393836052] * 9
    central = [3.061511866568119, 3.101352937655877, 3.101762258158169, 3.101766352480162]
    assert [row["step"] for row in sweep] == [float(f"1e-{k}") for k in range(1, 17)]
    assert [row["complex-step"] for row in sweep] == pytest.approx(complex_step, rel=2e-15, abs=0)
    for row, published in zip(sweep, central, strict=False):
        assert row["central"] == pytest.approx(published, abs=8 * EPSILON / row["step"], rel=0)
    for row in sweep[5:]:
        assert abs(row["central"] - complex_step[-1]) < 16 * EPSILON / row["step"]
    assert abs(sweep[-1]["central"] - complex_step[-1]) > 0.5


def test_the_inverse_fifth_power():
    central = line("1/x**5", "0.01", "central", step=1e-5).derivative
    assert central == pytest.approx(-5000035000125.69, rel=1e-13)
    assert line("1/x**5", "0.01", "dual").derivative == pytest.approx(-5e12, rel=1e-15)


def test_the_complex_step_gives_value_and_slope_from_one_evaluation():
    found = line("exp(x)+cos(x)+10", "1", "complex-step")
    assert found.evaluations == 1
    assert found.value == pytest.approx(math.e + math.cos(1) + 10, rel=4e-16)
    assert found.derivative == pytest.approx(math.e - math.sin(1), rel=4e-16)


@pytest.mark.parametrize(
    ("formula", "at", "slope"),
    [
        ("exp(-x)", 688, -math.exp(-688)),
        ("1e300*exp(-x)", 688, -1e300 * math.exp(-688)),
        ("1/x", 1e150, -1e-300),
        ("log(x)", 1e-300, 1e300),
        ("x**101", -1.0, 101),
        ("x**3", 1e-100, 3e-200),
    ],
)
def test_the_complex_step_keeps_its_digits_at_extremes(formula, at, slope):
    assert line(formula, at, "complex-step").derivative == pytest.approx(slope, rel=1e-14, abs=0)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_observed_orders(order):
    methods = differentiate("exp(x)", at=0.5, order=order).methods
    assert [m.observed_order for m in methods[:3]] == pytest.approx([1, 2, 2], abs=0.1)


@pytest.mark.parametrize(("x", "size"), [(0.0, 1), (0.3, 1), (-40.0, -40)])
@pytest.mark.parametrize(
    ("method", "order", "root"), [("forward", 1, 2), ("central", 1, 3), ("central", 2, 4)]
)
def test_default_steps_follow_the_rule_and_are_representable(x, size, method, order, root):
    step = line("sin(x)", x, method, order=order).step
    assert step == pytest.approx(EPSILON ** (1 / root) * size, rel=1e-7)
    assert (x + step) - x == step


def test_noise_and_typical_x_enter_the_rule():
    assert line("sin(x)", 1, "forward", noise=1e-8, typical_x=50).step == pytest.approx(5e-3)


def test_the_predicted_step_and_bound():
    found = line("exp(3*x)", 0, "forward")
    step = 2 * math.sqrt(EPSILON / 9)
    assert found.predicted_step == pytest.approx(step, rel=1e-6)
    assert found.predicted_error == pytest.approx(9 * step / 2 + 2 * EPSILON / step, rel=1e-6)


@pytest.mark.parametrize("method", ["forward", "backward", "central", "five-point"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("formula", "at"),
    [
        ("cos(x)", "pi/2"),
        ("cos(x)", 0),
        ("sin(x)", "-pi"),
        ("1 + x**7", 0),
        ("x + (x - 1)**6", 1),
        ("tanh(x) + 2", 0),
        ("exp(-x**2)", "sqrt(1/2)"),
        ("log(x)", 1),
    ],
)
def test_the_predicted_bound_holds_where_the_missed_derivative_vanishes(formula, at, order, method):
    found = line(formula, at, method, order=order)
    taken = line(formula, at, method, order=order, step=found.predicted_step)
    assert taken.error <= found.predicted_error


def test_the_best_step_for_a_forward_difference_at_an_inflection():
    """cos'' is about h there, so the bound is h**2/2 + (pi/2)*eps/h."""
    step = (math.pi / 2 * EPSILON) ** (1 / 3)
    found = line("cos(x)", "pi/2", "forward")
    assert step / 2 < found.predicted_step < 2 * step
    assert found.best_error <= found.predicted_error < 2 * (3 * step**2 / 2)


def test_the_prediction_looks_to_the_side_that_was_asked_for():
    steep_on_the_right = "x**2 + 1 + where(x > 1e-12, 1e6*x**2, 0)"
    left = line(steep_on_the_right, 0, "forward", side="left")
    assert left.predicted_step == pytest.approx(2 * math.sqrt(EPSILON / 2), rel=1e-6)


def test_a_line_has_no_best_step():
    assert line("3*x + 1", 2, "forward").predicted_step is None


@pytest.mark.parametrize(
    ("method", "order", "calls"),
    [
        ("forward", 1, 5),
        ("backward", 1, 5),
        ("central", 1, 8),
        ("complex-step", 1, 4),
        ("forward", 2, 15),
        ("complex-step", 2, 32),
    ],
)
def test_costs_are_the_real_calls_of_f(cli, tmp_path, method, order, calls):
    (tmp_path / "m.py").write_text(
        "def f(x):\n    open('calls', 'a').write('.')\n    return (x**3).sum()*x[0]\n"
    )
    options = ["--python", "m.py:f", "--at", "[1,2,3,4]", "-m", method, "-n", order]
    assert cli(*options, "-q").code == 0
    assert len((tmp_path / "calls").read_text()) == calls
    assert cli(*options, "-f", "json").json["methods"][0]["evaluations"] == calls


def test_richardson_counts_its_calls():
    calls = []
    result = differentiate(lambda x: calls.append(x) or math.sin(x), at=1, method="richardson")
    assert result.methods[0].evaluations == len(calls) - 1  # one more call tries the point


@pytest.mark.parametrize("options", [{}, {"side": "left"}, {"noise": 1e-9}, {"first_step": 0.01}])
@pytest.mark.parametrize("columns", [[(0,), (1,)], [(0, 0), (0, 1), (1, 1)], [(1, 1, 1)]])
@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: np.exp(x) * y,
        lambda x, y: np.sin(300 * x * y),
        lambda x, y: np.float32(x * np.exp(y)),
    ],
    ids=["smooth", "fast", "single"],
)
def test_richardson_counts_its_calls_however_far_it_goes(function, columns, options):
    found, points = extrapolated(function, [0.7, 1.3], columns, **options)
    assert found.evaluations == len(points)


def test_richardson_takes_few_calls_on_smooth_functions():
    functions = np.exp, np.sin, np.log, np.sqrt, np.arctan, lambda x: 1 / (1 + x * x)
    calls = [len(extrapolated(f, [x])[1]) for f in functions for x in (0.3, 1, 2.5, 7)]
    assert statistics.median(calls) <= 45


@pytest.mark.parametrize("first_step", [0.5, -0.01, 1e-5])
@pytest.mark.parametrize("function", [np.exp, lambda x: np.float32(np.exp(x))])
def test_richardson_goes_no_further_than_its_first_step(function, first_step):
    found, points = extrapolated(function, [1], first_step=first_step)
    assert abs(points - 1).max() == pytest.approx(abs(first_step))
    assert abs(found.best.value.item() - mp.e) <= found.best.estimate.item()


def test_a_step_limits_richardson_only_if_it_is_named():
    assert line(math.sin, 1, "richardson", step="1e-6,1e-3").step <= 1e-3
    result = differentiate(math.sin, at=1, step=1e-12)
    assert abs(result.derivative - mp.cos(1)) < 1e-13


def test_the_tableau_starts_from_central_differences_and_holds_the_answer():
    found, _ = extrapolated(np.exp, [1], first_step=0.5)
    steps, rows, (row, column), side, ratio = found.tableau
    assert (side, ratio) == (0, 3)
    assert steps[:3] == pytest.approx([1 / 2, 1 / 6, 1 / 18])
    differences = [float(mp.e * mp.sinh(h) / h) for h in steps]
    assert [cells[0] for cells in rows] == pytest.approx(differences, rel=1e-11)
    assert rows[row][column] == found.best.value.item()


@pytest.mark.parametrize(
    ("function", "x", "side"),
    [
        (lambda m, x: m.exp(x) + 4.885e-5 * m.sin(14736.3 * x), 0.6384, None),
        (lambda m, x: x**3 - 2 * x + 2.237e-9 * m.sin(22661.85 * x), 1.03015, None),
        (lambda m, x: x + m.sin(x), 733566953314.8002, None),
        (lambda m, x: m.exp(x) + abs(x - 0.6000012), 0.6, "right"),
        # Products round alike on every processor, and NumPy's powers do not.
        (lambda m, x: x * x * x + abs(x - 2.900000000003), 2.9, "right"),
    ],
)
def test_richardson_sees_what_is_finer_than_its_first_steps(function, x, side):
    found, _ = extrapolated(lambda x: function(np, x), [x], side=side)
    with mp.workdps(50):
        slope = mp.diff(lambda x: function(mp, x), x)
    assert abs(found.best.value.item() - slope) <= found.best.estimate.item()


@pytest.mark.parametrize(
    "method", ["forward", "backward", "central", "richardson", "complex-step", "dual"]
)
@pytest.mark.parametrize("case", cases("several")[4:], ids=lambda case: case["id"])
def test_every_method_gives_jacobians_and_hessians(case, method):
    expected = np.array(case["derivative"], float)
    found = np.array(line(case["formula"], case["at"], method, order=case["order"]).derivative)
    assert abs(found - expected).max() < 1e-3 * abs(expected).max()
    assert case["order"] == 1 or (found == found.T).all()


def test_wrt_leaves_parameters_for_a_high_order(cli):
    assert cli("a*x**5", "--at", "x=3,a=2", "--wrt", "x", "-n", "5", "-q").out == "240\n"


def test_a_status_names_the_entry_that_fails():
    result = differentiate("x + abs(y)", at={"x": 1, "y": 0})
    assert result.status == "kink"
    assert "df/dy" in result.message


def test_partial_derivatives_on_a_break_prove_no_gradient():
    assert "do not prove" in differentiate("abs(x*y)", at="x=0,y=0").warnings[0]
    result = differentiate("cbrt(x**3 + y**3)", at="x=0,y=0")
    assert result.status == "undecided"
    assert "no gradient" in result.message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"at": "x=1"}, "no value for rate"),
        ({"at": "x=1,rte=2"}, "Did you mean rate"),
        ({"at": "x=1,rate=2,x=3"}, "x is given twice"),
        ({"at": "x=1 rate=2"}, "Write x=1,y=2"),
        ({"at": "x=1,rate=2", "timeout": None}, "timeout"),
        ({"at": "x=1,rate=2", "wrt": "x,x"}, "given twice"),
        ({"at": "x=1,rate=2", "step": 0}, "step of 0"),
        ({"at": "x=1,rate=2", "order": 3}, "--wrt"),
        ({"at": "x=1/0,rate=2"}, "not a real number"),
        ({"at": "x=1,rate=2", "method": "centrl"}, "Did you mean central"),
    ],
)
def test_bad_input_names_the_cause_and_the_mend(options, words):
    with pytest.raises(InputError, match=words):
        differentiate("x*rate", **options)


FIRST_ORDER = [c for c in cases("smooth", "hard") if c["status"] == "ok" and c["order"] == 1]


@pytest.mark.parametrize("case", FIRST_ORDER, ids=lambda case: case["id"])
def test_an_estimate_covers_the_error_or_is_null_with_a_warning(case):
    result = differentiate(case["formula"], at=case["at"], method="richardson")
    found = result.methods[0]
    if found.estimate is None:
        assert "no error estimate" in result.warnings[0]
    else:
        assert abs(mp.mpf(found.derivative) - mp.mpf(case["derivative"])) <= found.estimate


@pytest.mark.parametrize(
    ("function", "x", "slope"),
    [
        (math.log, 1e-9, 1e9),
        (lambda x: 1 / (x - 2), 2 + 2**-20, -(2.0**40)),
        (lambda x: math.floor(x) + x * x, 3 - 2**-20, 6 - 2**-19),
        (lambda x: math.tan(math.pi * x), 12.25, 2 * math.pi),
        (lambda x: math.sin(1e4 * x), 0.0, 1e4),
        (lambda x: math.exp(x) if x >= 0 else math.nan, 0.0, 1),
    ],
)
def test_richardson_finds_the_scale_and_keeps_off_breaks(function, x, slope):
    found = line(function, x, "richardson")
    assert abs(found.derivative - slope) <= found.estimate <= 1e-6 * abs(slope)


@pytest.mark.parametrize("power", [3, 4, 7])
def test_richardson_settles_where_a_power_is_flat(power):
    found = line(lambda x: x**power, 0.0, "richardson")
    assert abs(found.derivative) <= found.estimate < 1e-20


@pytest.mark.parametrize("function", [abs, math.floor, lambda x: max(x, 0) ** 0.5])
def test_code_on_a_break_is_undecided(function):
    result = differentiate(function, at=0.0, trace=False)
    assert (result.status, result.derivative) == ("undecided", None)


@pytest.mark.parametrize("level", [1e-12, 1e-8, 1e-4])
def test_noise_is_measured_and_the_step_follows(level):
    def noisy(x):
        return math.exp(x) * (1 + level * random.Random(x).gauss(0, 1))

    assert 0.3 < line(noisy, 1.0, "forward", noise="auto").step / math.sqrt(level) < 3
    assert abs(line(noisy, 1.0, "central", step="auto").derivative - math.e) < 10 * level ** (2 / 3)
    best = math.e * level ** (2 / 3)  # about the most that a central difference can promise
    found = line(noisy, 1.0, "richardson")
    assert abs(found.derivative - math.e) <= found.estimate < 10 * best
