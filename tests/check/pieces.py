"""The pieces of a check, built by hand so that each can be tested alone."""

import numpy as np
import pytest

import derivx
from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.points import BasePoint
from derivx.check.setup.claim import Claim, ClaimValue
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.request import setting_of
from derivx.check.setup.setting import ProbePoint
from derivx.functions.sources import is_sympy, source_of
from derivx.problem.options import Options

# A check runs with NumPy's warnings off, since NaN stands for "no value".
QUIET = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def by_values(function, options):
    """The options, so that Python code is judged by its values, and not traced."""
    is_python = callable(function) and not is_sympy(function)
    return {"trace": False, **options} if is_python else options


def check_derivative(function, *arguments, **options):
    return derivx.check_derivative(function, *arguments, **by_values(function, options))


def assert_derivative(function, *arguments, **options):
    derivx.assert_derivative(function, *arguments, **by_values(function, options))


def floats(values):
    return np.array(values, float, ndmin=1)


def assert_close(found, expected, rtol=1e-9, atol=0):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=atol)


def claim_of(function, claim, at, **options):
    """The claim, which also holds the setting and the function."""
    given = by_values(function, {"at": at, **options})
    setting = setting_of(source_of(function), source_of(claim), given)
    checked = CheckedFunction(setting, lambda calls: None)
    checked.at([setting.given])
    return Claim(setting, checked, is_product=False)


def point_of(claim, x=None, scale=4):
    probe = claim.setting.given if x is None else ProbePoint(floats(x))
    scale = scale * np.ones(len(claim.setting.variables))
    [value], [claimed] = claim.function.at([probe]), claim.at([probe])
    return BasePoint(probe, value, claimed, scale, claim.setting.options.order)


def plain_point(jacobian, scale=4, value=0, x=3):
    matrix = np.array(jacobian, float, ndmin=2)
    outputs, variables = np.ones(len(matrix)), np.ones(matrix.shape[1])
    probe = ProbePoint(x * variables)
    return BasePoint(probe, value * outputs, ClaimValue(matrix), scale * variables, order=1)


def estimate_of(slope, claimed, error=0, direction=None, term=None, **options):
    """Of the only column, unless a direction is given. Numbers are per unit of scale."""
    slope, claimed = floats(slope), floats(claimed)
    direction = direction or plain_point(claimed[:, None] / 4).along_column(0)
    term = abs(claimed) if term is None else floats(term)
    error = error + np.zeros(len(slope))
    return SlopeEstimate(direction, slope, error, claimed, term, Options.read(options))
