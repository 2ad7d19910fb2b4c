"""Everything that `import derivx` offers."""

import inspect
import warnings
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, TypeVar

from derivx.errors import InputError
from derivx.functions.sources import is_sympy, source_of
from derivx.graph.inner import all_worked_out
from derivx.isolation.deadline import OutOfTime
from derivx.problem.binder import Binder, time_limit_for
from derivx.problem.doubts import refuse_if_strict
from derivx.problem.options import CHECK, DERIVATIVE, Options, keywords
from derivx.study.result import Result
from derivx.study.study import Study
from derivx.symbolic.derivation import untidied

if TYPE_CHECKING:
    from derivx.check.outcome import Outcome
    from derivx.code.lambdified import Lambdified
    from derivx.samples.record import SampledDerivative

F = TypeVar("F", bound=Callable[..., Any])


def _takes(names: Collection[str]) -> Callable[[F], F]:
    """Show the options in a function's signature, in place of its **options."""

    def decorated(function: F) -> F:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        kind = inspect.Parameter.KEYWORD_ONLY
        more = [
            inspect.Parameter(name, kind, default=getattr(Options, name) or None)
            for name in names
            if name not in signature.parameters
        ]
        function.__signature__ = signature.replace(parameters=own + more)  # type: ignore[attr-defined]
        return function

    return decorated


def _require_known(function: Callable[..., Any], given: dict[str, Any]) -> None:
    for name in given.keys() - inspect.signature(function).parameters.keys():
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")


def _options(function: Callable[..., Any], **given: Any) -> Options:
    _require_known(function, given)
    return Options.read(given)


def _study(binder: Binder) -> Study:
    if binder.options.critical:
        from derivx.study.critical import CriticalStudy

        return CriticalStudy(binder)
    if binder.options.range is not None:
        raise InputError("range is the interval of critical points", "Give critical=True too.")
    return Study(binder.at_a_point())


@_takes(keywords(DERIVATIVE))
def differentiate(formula: Any, at: Any = None, **options: Any) -> Result:
    """Differentiate text, a SymPy expression or a Python function.

    `at` is text, a number, a mapping or a sequence. A float means the decimal that Python prints
    for it, so 0.1 is 1/10. The keywords are the command's options. Where no derivative exists,
    `status` says why; only bad input raises, and it raises InputError.
    """
    source, read = source_of(formula), _options(differentiate, at=at, **options)
    with time_limit_for(source, read):
        study = _study(Binder(source, read))
        result = Result(study)
    for warning in study.plan.warnings:  # a caller may never read those of the result
        warnings.warn(warning, stacklevel=2)
    return result


@_takes(["wrt", "partial", "of", "notation", "strict", "timeout"])
def lambdify(formula: Any, order: int = 0, **options: Any) -> "Lambdified":
    """A formula, or its derivative of some order, as a NumPy function.

    The function takes every name of the formula: in the order of a signature, or else of the
    alphabet. They may be real or complex numbers or arrays, so it suits the complex step.
    """
    from derivx.code.lambdified import lambdified

    read = _options(lambdify, order=None if order == 0 else order, **options)
    if (source := source_of(formula)).is_code:
        raise InputError("lambdify needs a formula", "Give text or a SymPy expression.")
    problem = Binder(source, read).at_a_point()
    assert problem.formula
    formula = all_worked_out(problem.formula)
    if formula.functions:
        cause = f"unknown function {formula.functions[0]}"
        raise InputError(cause, "lambdify needs its formula: define it, as in f(u) = ...")
    refuse_if_strict(read, problem.warnings)
    for warning in problem.warnings:
        warnings.warn(warning, stacklevel=2)
    if order == 0 and not read.partial and not problem.curve:
        if formula.unknowns:
            raise InputError("an equation has no formula for its root", "Give order=1 or more.")
        return lambdified(formula.outputs, problem.names, None)
    try:
        roots = formula.expressions
        entries = untidied(roots, formula.unknowns, problem.layout(), read.timeout)
    except OutOfTime:
        cause = f"the symbolic {problem.layout().kind} is past the limit of size or time"
        raise InputError(
            cause, "Use differentiate at each point: a number costs far less."
        ) from None
    return lambdified(entries, problem.names, problem.layout())


def differentiate_samples(
    y: Any, t: Any = 1.0, order: int = 1, *, uncertainty: Any = None, strict: bool = False
) -> "SampledDerivative":
    """Differentiate measured data, with a standard uncertainty and nothing to tune.

    `t` is one step, or has a number or a date for each y; dates count in seconds. NaN is a missing
    value. `uncertainty` gives the errors of y, if they are known. The result has the arrays
    `derivative`, `uncertainty`, `value` and `status`, and `noise`, `resolution` and `warnings`.
    Nothing in it is proven. Bad input raises InputError.
    """
    from derivx.samples.arrays import samples_of
    from derivx.samples.derivative import differentiated, require_order

    require_order(order)
    found = differentiated(samples_of(y, t, uncertainty), int(order))
    refuse_if_strict(Options.read({"strict": strict}), found.warnings)
    if found.marks:
        found.warnings.append(f"the status marks {found.marks}.")
    for warning in found.warnings:
        warnings.warn(warning, stacklevel=2)
    return found


@_takes(keywords(CHECK))
def check_derivative(
    function: Any, claim: Any = None, at: Any = None, *, vjp: Any = None, **options: Any
) -> "Outcome":
    """Check that `claim` is the derivative of `function`, and return the verdict with its reasons.

    Each is text, a SymPy expression or a Python function. A claim of True says that the function
    returns its value and its derivative. With no claim, `vjp(x, v)` is checked, or else PyTorch's
    or JAX's own gradient. The keywords are the options of `derivx check`; bad input raises
    InputError.
    """
    from derivx.check.checker import check

    _require_known(check_derivative, options)
    if vjp is not None and (claim is not None or not callable(vjp) or is_sympy(vjp)):
        raise InputError("vjp takes the place of the claim", "Give one function, vjp(x, v).")
    if claim is True:
        claim, options = None, options | {"with_derivative": True}
    claim = claim if vjp is None else vjp
    claimed = None if claim is None else source_of(claim)
    return check(source_of(function), claimed, options | {"at": at}, is_product=vjp is not None)


@_takes(keywords(CHECK))
def assert_derivative(
    function: Any, claim: Any = None, at: Any = None, *, vjp: Any = None, **options: Any
) -> None:
    """Like `check_derivative`, but raise AssertionError unless the check passes.

    A check that is inconclusive fails too. A pass issues the check's warnings.
    """
    __tracebackhide__ = True  # pytest shows the caller's line instead
    _require_known(assert_derivative, options)
    outcome = check_derivative(function, claim, at, vjp=vjp, **options)
    if outcome.verdict != "passed":
        lines = [f"{outcome.verdict}: {outcome.message}", *outcome.details()]
        lines += [f"warning   {warning}" for warning in outcome.warnings]
        raise AssertionError("\n  ".join(lines))
    for warning in outcome.warnings:
        warnings.warn(warning, stacklevel=2)
