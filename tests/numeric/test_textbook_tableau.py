"""Richardson's tableau on steps that fall by a given ratio."""

import mpmath as mp
import pytest

from derivx import differentiate


def richardson(function, at, ratio=2, **options):
    return differentiate(function, at, method="richardson", step_ratio=ratio, **options)


@pytest.mark.parametrize(("step", "count"), [("0.2:0.05", 3), ("0.2,0.1,0.05", 3), ("0.2", 4)])
@pytest.mark.parametrize(("side", "base"), [(None, 4), ("right", 2)])
def test_halving_gives_the_tableau_of_a_textbook(step, count, side, base):
    found = richardson("x*exp(x)", 2, step=step, side=side, explain=True)
    (section,) = [part for part in found.explain if "tableau" in part.title]
    assert f"({base}^k - 1)" in section.notes[0]
    assert len(section.rows) == count or (side and step == "0.2")
    above = []
    for h, shown in zip((0.2, 0.1, 0.05), section.rows, strict=False):
        start, end = mp.mpf(2) - (0 if side else h), mp.mpf(2) + h
        row = [(end * mp.exp(end) - start * mp.exp(start)) / (end - start)]
        for k, wider in enumerate(above, 1):
            row.append(row[-1] + (row[-1] - wider) / (base**k - 1))
        assert [float(cell) for cell in shown if cell] == pytest.approx([h, *row], rel=1e-12)
        above = row
    assert not [warning for warning in found.warnings if "no effect" in warning]


@pytest.mark.parametrize("step", [None, "0.2", "0.2:0.05"])
@pytest.mark.parametrize(
    ("formula", "function", "at", "order", "ratio"),
    [
        ("x*exp(x)", lambda x: x * mp.exp(x), 2, 1, 2),
        ("x*exp(x)", lambda x: x * mp.exp(x), 2, 2, 1.5),
        ("log(x)", mp.log, 0.015625, 1, 2),
        ("sin(50x)", lambda x: mp.sin(50 * x), 1, 1, 2),
        ("x^3", lambda x: x**3, 3, 1, 4),
    ],
)
def test_the_estimate_covers_the_error(formula, function, at, order, ratio, step):
    (method,) = richardson(formula, at, ratio, step=step, order=order).methods
    with mp.workdps(40):
        true = mp.diff(function, at, order)
        assert abs(method.derivative - true) <= method.estimate
    assert step == "0.2:0.05" or method.estimate < 1e-7 * abs(true)


def test_every_call_is_counted():
    calls = []

    def function(x):
        calls.append(x)
        return x**5

    (plain,) = richardson(function, 2, 10, step="0.2").methods
    uncounted = len(calls) - plain.evaluations
    calls.clear()
    (method,) = richardson(function, 2, step="0.2:0.05").methods
    assert method.evaluations == len(calls) - uncounted == plain.evaluations + 6


def test_steps_that_never_enter_the_domain_leave_the_usual_answer():
    (method,) = richardson("log(x)", 1e-300, step="0.2").methods
    assert method.derivative == pytest.approx(1e300, rel=1e-10)


def test_the_tableau_of_a_mixed_partial_shows_the_steps_of_its_first_variable(cli):
    options = "--partial", "x,y", "-m", "richardson", "--step-ratio", "2", "--explain"
    assert "\n5.120e+02  3.25\n" in cli("x*y^3", "--at", "x=1000,y=1", *options).out
