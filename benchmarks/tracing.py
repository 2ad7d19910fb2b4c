"""Tracing the functions of libraries"""

import ast
import doctest
import importlib
import inspect
import statistics
import time
import warnings
from collections import Counter

import autograd
import jax

import derivx
from measure import table

jax.config.update("jax_enable_x64", True)
PACKAGES = ("fluids", "ht", "chemicals")


def first_example(name, function):
    """The arguments of the first example in its docstring, if that calls it with literals."""
    try:
        source = doctest.DocTestParser().get_examples(function.__doc__)[0].source
        call = ast.parse(source).body[0].value
        keywords = {word.arg: ast.literal_eval(word.value) for word in call.keywords}
        bound = inspect.signature(function).bind(*map(ast.literal_eval, call.args), **keywords)
        return bound.arguments if call.func.id == name else {}
    except (AttributeError, IndexError, SyntaxError, TypeError, ValueError):
        return {}


def reference(f, x):
    """The slope and its tolerance; None, unless three plain differences agree."""
    try:
        if not isinstance(f(x), float):
            return None
        spans = ((1 + 1e-5, 1 - 1e-5), (1 + 1e-6, 1), (1, 1 - 1e-6))
        slopes = [(f(x * high) - f(x * low)) / (x * (high - low)) for high, low in spans]
        tolerance = 1e-4 * abs(slopes[0]) + 1e-8 * abs(f(x) / x)
        return (slopes[0], tolerance) if max(slopes) - min(slopes) <= tolerance else None
    except Exception:
        return None


def problems(package):
    """Each function in its first argument that is a float, with the point and the reference."""
    for name, function in inspect.getmembers(importlib.import_module(package), inspect.isfunction):
        given = first_example(name, function)
        floats = [key for key, value in given.items() if isinstance(value, float) and value]
        if not floats:
            continue

        def f(x, function=function, given=given, key=floats[0]):
            return function(**given | {key: x})

        if found := reference(f, given[floats[0]]):
            yield f, given[floats[0]], *found


def by_derivx(f, x):
    result = derivx.differentiate(f, at=x)
    return result.derivative if result.decimal else None


TOOLS = {
    "derivx, proven": by_derivx,
    "autograd": lambda f, x: float(autograd.grad(f)(x)),
    "JAX": lambda f, x: float(jax.grad(f)(x)),
}


def attempt(tool, f, x, slope, tolerance):
    start = time.perf_counter()
    try:
        found = tool(f, x)
    except Exception:
        found = None
    outcome = "none" if found is None else "right" if abs(found - slope) <= tolerance else "wrong"
    return outcome, time.perf_counter() - start


def main():
    warnings.simplefilter("ignore")
    sets = {package: list(problems(package)) for package in PACKAGES}
    rows = []
    for name, tool in TOOLS.items():
        cells, times = [], []
        for each in sets.values():
            attempts = [attempt(tool, *problem) for problem in each]
            counts = Counter(outcome for outcome, _ in attempts)
            cells.append(f"{counts['right']}, {counts['wrong']}")
            times += [seconds for outcome, seconds in attempts if outcome == "right"]
        rows.append((name, *cells, f"{1000 * statistics.median(times):.1f}"))
    titles = [f"{package}, of {len(each)}" for package, each in sets.items()]
    table(("right, wrong", *titles, "median ms"), rows)
