"""The fields of a result, and what a request will run."""

import inspect
import math
import pickle

import pytest

import derivx
from derivx.errors import InputError
from derivx.functions.sources import source_of
from derivx.problem.binder import Binder
from derivx.problem.modes import Mode, Output
from derivx.problem.options import Options
from derivx.study.plan import Plan
from derivx.study.study import Study

FIELDS, PAGE, CELLS, ALONE = Output


def problem(formula, **options):
    binder = Binder(source_of(formula), Options.read(options))
    return binder.over() if "range" in options else binder.at_a_point()


def test_the_sweep_and_the_methods_give_every_number():
    """The central difference of x^3 is 3x^2 + h^2."""
    result = derivx.differentiate("x^3", -3, method="central,exact", step=[0.5, 0.25])
    assert result.sweep == [
        {"step": 0.5, "central": 27.25, "errors": {"central": 0.25}, "ratios": {"central": None}},
        {"step": 0.25, "central": 27.0625, "errors": {"central": 0.0625}, "ratios": {"central": 4}},
    ]
    central, exact = result.methods
    assert (central.step, central.derivative, central.error) == (0.25, 27.0625, 0.0625)
    assert (central.best_step, central.best_error, central.evaluations) == (0.25, 0.0625, 2)
    assert "offsets" not in central
    assert exact == {
        "method": "exact",
        "step": None,
        "derivative": 27,
        "error": 0,
        "estimate": None,
        "evaluations": 1,
    }
    assert (result.schema, result.value, result.failures, result.explain) == (1, -27, [], None)


def test_a_stencil_gives_its_weights():
    (method,) = derivx.differentiate("x^2*y", [3, 5], stencil="-1,0,1", step=0.5).methods
    assert (method.offsets, method.weights) == (["-1", "0", "1"], ["-1/2", "0", "1/2"])
    assert (method.order, method.step, method.derivative) == (2, [0.5, 0.5], [30, 9])
    (mixed,) = derivx.differentiate("x^2*y", [3, 5], stencil="-1,0,1", partial="x,y").methods
    assert "weights" not in mixed


def test_several_outputs_give_lists():
    result = derivx.differentiate("[x^2, 5*x]", 3, method="dual")
    (method,) = result.methods
    assert (result.value, method.derivative, method.step) == ([9, 15], [[6], [5]], None)


def test_only_the_entries_that_fail_are_listed():
    result = derivx.differentiate("5*x + abs(y - 4) + 3*y", [3, 4], method="exact", digits=1)
    assert result.failures == [{"entry": "df/dy", "status": "kink", "left": "2", "right": "4"}]
    assert (result.left, result.right, result.derivative) == ("2", "4", None)
    assert (result.methods[0].error, result.sweep) == (None, [])
    vertical = derivx.differentiate("cbrt(x)", 0).failures
    assert [failure["status"] for failure in vertical] == ["vertical"]


def test_a_side_has_its_number_and_still_lists_every_kink():
    result = derivx.differentiate("[3*abs(x), 5*abs(x)]", 0, side="left")
    assert result.derivative == [[-3], [-5]]
    assert [failure["entry"] for failure in result.failures] == ["df1/dx", "df2/dx"]


def test_a_complex_step_gives_the_value_that_it_saw():
    (method,) = derivx.differentiate("x^2", 3, method="complex-step", step=0.5).methods
    assert (method.value, method.derivative) == (8.75, 6)


def test_a_polynomial_may_fail_where_the_slope_exists():
    result = derivx.differentiate("x*abs(x)", 0, taylor=3)
    assert (result.derivative, [failure["status"] for failure in result.failures]) == (0, ["kink"])


def test_a_budget_is_given_in_doubles():
    found = derivx.differentiate("3*x - 8*y", "x=5±0.25,y=7±0.125").uncertainty
    assert (found.combined, found.second_order, found.correlations) == (1.25, 1.25, [1])
    assert [[*line.values()] for line in found.budget] == [
        ["y", 7, 0.125, -8, 1, 0.64],
        ["x", 5, 0.25, 3, 0.75, 0.36],
    ]


def test_a_result_is_a_mapping_that_can_be_pickled():
    result = derivx.differentiate("x^3", 5, taylor=1, digits=3)
    assert repr(result) == "Result(status='ok', derivative=75.0, decimal='75.0')"
    assert (result.taylor, result.taylor_powers) == (["125", "75.0"], [[0], [1]])
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, len(copy), copy.derivative) == (dict(result), len(result), 75)
    assert set(dir(result)) == {*result, "sympy"}
    assert not hasattr(result, "slope") and not hasattr(copy, "slope")


def test_a_result_without_a_point_is_its_formula():
    result = derivx.differentiate("x*y")
    assert repr(result) == "Result(symbolic=['y', 'x'])"
    assert (result.value, result.methods, str(result.sympy)) == (None, [], "[y, x]")
    assert derivx.differentiate(math.exp, 3, trace=False).sympy is None


@pytest.mark.parametrize(
    ("formula", "step", "error"),
    [
        ("x^2", 2.0**-11, None),  # the error is h, and the slope is 6
        ("x^2", 2.0**-10, 2.0**-10),
        ("(x - 3)^2", 2.0**-14, None),  # a slope of 0 gives no scale
        ("(x - 3)^2", 2.0**-13, 2.0**-13),
    ],
)
def test_an_estimate_is_far_off_with_fewer_than_four_digits(formula, step, error):
    assert Study(problem(formula, at=3, method="forward", step=step)).far_off == error


SWEPT = {"at": 3, "method": "forward", "step": "0.1:0.001"}
SHOWN = {
    Mode.SWEEP: [
        (SWEPT, {*Output}),
        (SWEPT | {"step": "0.001:0.1"}, {*Output}),
        (SWEPT | {"step": "0.1,0.01"}, set()),
        ({"at": 3, "method": "forward"}, {FIELDS, PAGE, CELLS}),
        ({"at": 3, "method": "forward", "explain": True}, {FIELDS}),
        ({"at": 3, "plot": True}, {*Output}),
        ({"at": 3, "method": "dual"}, set()),
        ({"range": "3:5", "method": "forward"}, set()),
    ],
    Mode.OWN_STEPS: [
        (SWEPT, {FIELDS, PAGE}),
        (SWEPT | {"step": "0.1,0.01"}, {FIELDS, PAGE}),
        (SWEPT | {"step": "0.1"}, {FIELDS}),
        (SWEPT | {"method": "forward,central"}, {FIELDS}),
        (SWEPT | {"plot": True}, {*Output}),
        (SWEPT | {"method": "complex-step"}, set()),
        (SWEPT | {"method": "richardson"}, {*Output}),
        ({"at": 3, "method": "forward"}, {*Output}),
        ({"at": 3, "method": "complex-step"}, set()),
        ({"at": 3, "method": "complex-step", "order": 2}, {*Output}),
        ({"at": 3, "method": "dual", "order": 2}, set()),
        ({"range": "3:5", "method": "forward", "step": 0.1}, set()),
    ],
    Mode.STEPS: [
        ({"at": 3, "method": "richardson"}, {*Output}),
        ({"at": 3, "method": "dual"}, set()),
        ({"at": 3, "method": "complex-step"}, {*Output}),
        ({"at": 3, "method": "complex-step", "step": "auto"}, set()),
        ({"at": 3, "method": "central", "step": "auto"}, {*Output}),
    ],
    Mode.FLOATS: [
        ({}, set()),
        ({"at": 3}, {FIELDS, PAGE, CELLS}),
        ({"at": 3, "explain": True}, {FIELDS}),
        ({"at": 3, "explain": True, "step": 0.5}, {*Output}),
        ({"at": 3, "method": "exact"}, set()),
        ({"at": 3, "method": "dual", "taylor": 3}, {FIELDS}),
        ({"at": "3±0.5", "method": "dual"}, {FIELDS, PAGE}),
        ({"at": "3±0.5", "method": "dual", "explain": True}, {*Output}),
        ({"at": "3±0.5", "step": 0.5}, {FIELDS, PAGE}),
        ({"at": "3±0.5"}, set()),
        ({"range": "3:5"}, set()),
        ({"range": "3:5", "method": "dual"}, {*Output}),
    ],
    Mode.DIGITS: [
        ({}, set()),
        ({"at": 3}, {*Output}),
        ({"at": 3, "method": "dual"}, {FIELDS, PAGE}),
        ({"at": 3, "method": "dual", "taylor": 3}, {*Output}),
        ({"at": "3±0.5"}, {FIELDS, CELLS, ALONE}),
        ({"range": "3:5"}, {*Output}),
        ({"range": "3:5", "method": "exact"}, {*Output}),
        ({"range": "3:5", "method": "dual"}, {PAGE}),
    ],
    Mode.FORMATTED: [
        ({"at": 3, "format": "table"}, {*Output}),
        ({"at": 3, "format": "latex"}, {FIELDS, PAGE, CELLS}),
        ({"format": "latex"}, {*Output}),
        ({"at": 3, "format": "latex", "taylor": 3}, {*Output}),
        ({"format": "tsv"}, {FIELDS, PAGE, CELLS}),
        ({"format": "csv"}, {FIELDS, PAGE, CELLS}),
    ],
    Mode.METHODS: [({"method": "exact"}, {*Output}), ({"method": "dual"}, set())],
}


@pytest.mark.parametrize(
    ("mode", "options", "outputs"), [(mode, *case) for mode in SHOWN for case in SHOWN[mode]]
)
def test_a_mode_holds_in_the_outputs_that_show_it(mode, options, outputs):
    plans = {output: Plan(problem("x^3", **options, output=output)) for output in Output}
    assert {output for output, plan in plans.items() if mode in plan.modes} == outputs


def test_a_side_is_reported_for_the_methods_that_ignore_it():
    methods = "forward,central,richardson,dual"
    assert Plan(problem("x^3", at=3, side="left")).warnings == []
    assert Plan(problem("x^3", at=3, side="left", method=methods)).warnings == [
        "--side has no effect on central, dual."
    ]


@pytest.mark.parametrize(
    "name", ["differentiate", "lambdify", "check_derivative", "assert_derivative"]
)
def test_an_unknown_keyword_is_a_type_error(name):
    with pytest.raises(TypeError, match=rf"^{name}\(\) got an unexpected keyword argument 'tol'"):
        getattr(derivx, name)("x", tol=3)


def test_the_signature_shows_the_defaults():
    parameters = inspect.signature(derivx.differentiate).parameters
    assert (parameters["order"].default, parameters["wrt"].default) == (1, None)


@pytest.mark.parametrize(
    ("options", "value"),
    [({}, 125), ({"order": 1}, 75), ({"order": 2}, 30), ({"partial": "x,x"}, 30)],
)
def test_lambdify_gives_the_formula_or_a_derivative(options, value):
    assert derivx.lambdify("x^3", **options)(5.0) == value


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: derivx.lambdify(math.exp), "lambdify needs a formula"),
        (lambda: derivx.lambdify("x^3", -1), "order -1 is outside"),
        (lambda: derivx.lambdify("y^3 + y = x", of="y"), "an equation has no formula"),
        (lambda: derivx.check_derivative(math.exp, math.exp, 3, vjp=max), "vjp takes the place"),
        (lambda: derivx.check_derivative(math.exp, at=3, vjp="x"), "vjp takes the place"),
    ],
)
def test_the_functions_refuse_what_they_cannot_do(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="has no effect") as caught:
        derivx.differentiate("x^3", 3, method="dual", step=0.5)
        derivx.assert_derivative("x^3", "3*x^2", 3, noise=1e-6)
    assert [warning.filename for warning in caught] == [__file__] * 2


def test_only_a_failed_check_raises():
    derivx.assert_derivative("x^3", "3*x^2", 3)
    with pytest.raises(AssertionError, match=r"^wrong: "):
        derivx.assert_derivative("x^3", "3.1*x^2", 3)
