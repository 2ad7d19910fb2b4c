"""A derivative as a callable"""

import timeit
from functools import partial

import jax
import numpy as np
import symengine
import sympy

import derivx
from inputs import HEADLINE
from measure import table

jax.config.update("jax_enable_x64", True)
FORMULAS = {
    "the test formula": HEADLINE,
    "a damped wave": "a*exp(-b*t)*cos(w*t + p)",
    "Rosenbrock's": "100*(y - x**2)**2 + (1 - x)**2",
}
ROWS = (1000, 1_000_000)


def tools(text):
    """For each, a function of numbers and one of arrays. Like derivx, SymPy gives one array."""
    formula = sympy.sympify(text)
    names = sorted(formula.free_symbols, key=str)
    slopes = [formula.diff(name) for name in names]
    wanted = sympy.Array(slopes) if len(slopes) > 1 else slopes[0]
    compiled = symengine.Lambdify(names, slopes, backend="llvm", cse=True)
    gradient = jax.grad(sympy.lambdify(names, formula, "jax"), range(len(names)))
    of_numbers, of_arrays = jax.jit(gradient), jax.jit(jax.vmap(gradient))
    return len(names), {
        "SymPy": [sympy.lambdify(names, wanted, cse=True)] * 2,
        "derivx": [derivx.lambdify(text, order=1)] * 2,
        "SymEngine": [compiled, lambda *columns: compiled(np.stack(columns, axis=1)).T],
        "JAX": [
            lambda *point: jax.block_until_ready(of_numbers(*point)),
            lambda *columns: jax.block_until_ready(of_arrays(*columns)),
        ],
    }


def times(functions, arguments, calls):
    """The best time of a call of each. They take turns, and must agree."""
    first, *others = (np.ravel(function(*arguments)) for function in functions)
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-6, atol=1e-9)
    timers = [timeit.Timer(partial(function, *arguments)) for function in functions]
    return np.min([[timer.timeit(calls) / calls for timer in timers] for _ in range(7)], axis=0)


def main():
    draw, rows = np.random.default_rng(0), []
    for name, text in FORMULAS.items():
        count, found = tools(text)
        of_numbers, of_arrays = zip(*found.values(), strict=True)
        jobs = {"a number": times(of_numbers, draw.uniform(0.1, 1.5, count).tolist(), 2000)}
        for size in ROWS:
            columns = list(draw.uniform(0.1, 1.5, (count, size)))
            jobs[f"{size:,} rows"] = times(of_arrays, columns, max(1, 200_000 // size))
        for job, (peer, *others) in jobs.items():
            rows.append((name, job, f"{peer * 1e6:,.1f}", *(f"{t / peer:.2f}" for t in others)))
    table(("gradient of", "on", "SymPy, µs", *list(found)[1:]), rows)
