"""Which method is believed and what is warned of, from results that are made by hand."""

import math
from types import SimpleNamespace

import pytest

import derivx
from derivx import differentiate
from derivx.exact.derivatives import Finding
from derivx.graph.layout import Layout
from derivx.numeric.lines import Line
from derivx.numeric.methods import METHODS
from derivx.problem.options import Options
from derivx.study import weighing
from derivx.study.answer import PointAnswer, sentence
from derivx.study.record import Estimates

NAMED = {method.name: method for method in METHODS}
UNIT = 2.0**-20  # so that sums are exact
UNCONFIRMED = "differences do not confirm the complex step: the code may refuse or drop the"


def line(name, *derivative, **more):
    return Line(NAMED[name], list(derivative), None, 1, **more)


def weighed(gap, estimate=3 * UNIT, size=-7.0, **options):
    differences = line("richardson", 0.5, size, estimate=estimate)
    lines = [line("forward", 9, 9), line("complex-step", 0.5, size + gap), differences]
    return weighing.unmeasured(lines, [], Options.read(options))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("gap", "best", "estimate", "is_warned"),
    [
        (0, "complex-step", 3, False),
        (1, "complex-step", 4, False),
        (3, "complex-step", 6, False),
        (3.5, "richardson", 3, False),
        (6, "richardson", 3, False),
        (6.5, "richardson", 3, True),
        (math.inf, "richardson", 3, True),
    ],
)
def test_a_complex_step_counts_where_differences_confirm_it(sign, gap, best, estimate, is_warned):
    found = weighed(sign * gap * UNIT)
    assert (found.best.method.name, found.best.estimate) == (best, estimate * UNIT)
    assert found.warnings == ([f"{UNCONFIRMED} imaginary part."] if is_warned else [])


@pytest.mark.parametrize(
    ("estimate", "best"), [(7.9e-6, "complex-step"), (8e-6, "complex-step"), (8.1e-6, "richardson")]
)
def test_only_differences_with_six_digits_vouch_for_a_complex_step(estimate, best):
    assert weighed(0, estimate, size=-8.0).best.method.name == best


def test_a_step_that_was_given_may_be_to_blame():
    assert weighed(1, step=0.5).warnings == [f"{UNCONFIRMED} imaginary part, or the step is large."]


@pytest.mark.parametrize("case", [{"order": 2}, {"estimate": None}])
def test_only_a_first_derivative_with_an_estimate_is_compared(case):
    found = weighed(1, **case)
    assert (found.best.method.name, found.warnings) == ("richardson", [])


@pytest.mark.parametrize("trace", [True, False])
@pytest.mark.parametrize(("options", "is_kept"), [({}, False), ({"method": "all"}, True)])
def test_a_complex_step_without_a_number_is_dropped_unless_asked_for(options, is_kept, trace):
    result = differentiate(math.sin, at=1, trace=trace, **options)
    assert ("complex-step" in [each.method for each in result.methods]) == is_kept


def test_a_method_without_an_estimate_draws_a_warning():
    lines = [line("central", 3), line("complex-step", math.nan)]
    assert weighing.unmeasured(lines, [], Options.read({})) == (
        lines,
        lines[0],
        ["central has no error estimate; richardson gives one."],
    )


def test_a_lone_complex_step_is_the_answer():
    lines = [line("complex-step", 3)]
    assert weighing.unmeasured(lines, [], Options.read({})).best is lines[0]


def test_where_errors_are_known_the_least_wins_and_low_estimates_are_reported():
    lines = [
        line("dual", 3, estimate=0.0),
        line("central", 3, error=0.5, estimate=0.5),
        line("forward", 3, error=0.25),
        line("backward", 3, error=0.5, estimate=0.75),
        line("richardson", 3, error=0.5, estimate=0.375),
    ]
    found = weighing.measured(lines, [], PointAnswer(), None)
    assert found == (lines, lines[2], ["richardson's own estimate, 3.8e-01, is below its error."])


@pytest.mark.parametrize(
    ("best", "has_value", "failure", "reason"),
    [
        (line("central", 3, math.inf), False, "", "g has no finite value at the point"),
        (line("central", 3, math.inf), True, "g raised", "g raised"),
        (line("central", 3, math.nan), True, "", "central gives no finite number"),
        (line("richardson", 3, 5), True, "", "the values of g support no estimate; there may be a"),
    ],
)
def test_code_without_a_number_is_undecided_for_a_reason(best, has_value, failure, reason):
    target = SimpleNamespace(name="g", failure=failure)
    answer = weighing.estimated(Estimates([best], best), target, lambda: has_value)
    first, second = answer.findings
    assert not answer.is_found
    assert first.status == ("undecided" if best.method.has_estimate else "ok")
    assert (second.status, second.reason[: len(reason)]) == ("undecided", reason)


SCALAR, GRADIENT = Layout(("f",), ("x",), 1), Layout(("f",), ("x", "y"), 1)


@pytest.mark.parametrize(
    ("layout", "finding", "start"),
    [
        (SCALAR, Finding("undecided"), "Undecided"),
        (GRADIENT, Finding("undecided"), "E is undecided"),
        (GRADIENT, Finding("undecided", is_joint=True), "Undecided"),
        (SCALAR, Finding("kink"), "No derivative"),
        (GRADIENT, Finding("jump"), "No E"),
        (SCALAR, Finding("vertical", order=0), "No derivative of order 0"),
        (Layout(("f",), ("x",), 3), Finding("vertical"), "No derivative of order 1"),
        (Layout(("f",), ("x",), 3), Finding("kink", order=3), "No derivative of order 3"),
        (Layout(("f",), ("x", "y"), 2), Finding("kink"), "No derivative of order 1, so no E"),
        (
            Layout(("f",), ("x", "y"), 2, ((0, 1),)),
            Finding("kink", order=2),
            "No derivative of order 2, so no E",
        ),
    ],
)
def test_the_sentence_names_what_is_missing(layout, finding, start):
    assert sentence("E", finding._replace(reason="why"), layout) == f"{start}: why."


@pytest.mark.parametrize(
    ("formula", "root"),
    [
        ("x^(1/3)", "cbrt(x)"),
        ("x^(-1/3)", "cbrt(x)**-1"),
        ("5*x^(2/5)", "nthroot(x, 5)**2"),
        ("x^(1/99)", "nthroot(x, 99)"),
        ("x^(1/101)", None),
        ("x^(1/4)", None),
        ("(x + 9)^(1/3) + log(x)", None),
    ],
)
def test_an_odd_root_of_a_negative_number_gets_a_hint(formula, root):
    message = derivx.differentiate(formula, -8).message
    _, _, hint = message.partition(" For the real root of a negative number, write ")
    assert hint == (f"{root}." if root else "")


@pytest.mark.parametrize(
    ("formula", "at", "order", "ends"),
    [
        ("x*y", [3, 5], 1, []),
        ("abs(x)^3", 0, 1, []),
        ("abs(x)^3*y", [0, 5], 1, ["that a gradient exists."]),
        ("abs(x)^3*y", [0, 5], 2, ["that a Hessian exists. The mixed ones hold if it does."]),
        ("exp(x)", 800, 1, ["beyond the range of doubles: read it as a decimal."]),
    ],
)
def test_a_proof_warns_of_what_it_does_not_cover(formula, at, order, ends):
    warnings = derivx.differentiate(formula, at, order=order)._study.at_point.warnings
    assert [warning[-len(end) :] for warning, end in zip(warnings, ends, strict=True)] == ends
