"""Which names are differentiated by, and how often."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from derivx import limits
from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError
from derivx.functions.source import position, stem
from derivx.graph.expr import Expr, in_order
from derivx.graph.formula import Formula
from derivx.notation.write.printer import brief
from derivx.problem.matching import require_known
from derivx.problem.options import Options


def with_partials(options: Options) -> Options:
    """--partial sets the variables and the order."""
    if not (partials := options.partial):
        return options
    if options.wrt or options.order != 1:
        cause = "--partial names the variables and the order"
        raise InputError(cause, "Leave out --wrt and --order.")
    wrt = tuple(dict.fromkeys(name for names in partials for name in names))
    is_plain = len(partials) == len(wrt) == 1
    order = max(map(len, partials))
    return replace(
        options, wrt=wrt, order=order, partial=() if is_plain else partials, has_order=True
    )


def _as_the_sign_says(options: Options, asked: tuple[str, ...]) -> Options:
    """A leading d/dx sets the variable and the order."""
    if not asked:
        return options
    said = with_partials(replace(options, wrt=(), order=1, partial=(asked,)))
    agrees = options.wrt in ((), said.wrt) and options.order in (1, said.order)
    if not agrees or options.partial not in ((), said.partial):
        cause = "the sign for a derivative does not agree with --wrt, --order or --partial"
        raise InputError(cause, "Keep one of them.")
    return said


def as_the_formula_says(options: Options, formula: Formula, is_measured: bool = False) -> Options:
    """One that says what to differentiate is worked out as written, unless more is asked.

    `is_measured` says that the cells of a table carry uncertainties.
    """
    options = _as_the_sign_says(options, formula.asked)
    if not formula.has_derivatives or formula.unknowns or options.has_order:
        return options
    is_uncertain = (
        is_measured or options.uncertainty or any(v.uncertainty for v in options.at.values)
    )
    is_about_slopes = is_uncertain or options.taylor is not None or options.critical
    needs_a_slope = is_about_slopes or formula.is_differentiated_further
    return options if needs_a_slope else replace(options, order=0)


def about_the_order(options: Options, formula: Formula) -> Iterator[str]:
    """Warnings, for where the order may not be the one that was meant."""
    if options.wrt and not options.order and not formula.uses_wrt:
        yield "--wrt has no effect at order 0. For a derivative by it, give --order 1."
    is_further = formula.is_differentiated_further and formula.has_derivatives
    if is_further and not options.has_order and options.taylor is None:
        yield (
            "SymPy's Derivative is differentiated once more. For that, give --order 1; for the"
            " formula as it is written, --order 0."
        )


def chosen_variables(
    options: Options,
    formula: Formula | None,
    names: Sequence[str],
    fixed: Collection[str],
    uncertain: tuple[str, ...],
    rates: Sequence[str],
) -> tuple[str, ...]:
    """Those of --wrt or of a budget; else the names that are not `fixed`; else all."""
    outputs, unknowns = (formula.outputs, formula.unknowns) if formula else ((), ())
    # An operator may run over a name that the formula lacks, as a curl does over z.
    is_of_operators = formula and formula.uses_wrt and not options.order
    wrt = () if is_of_operators else with_whole_arrays(options.wrt, names)
    if uncertain:
        require_variables(outputs, uncertain)
        if options.points is None and options.range is None:
            wrt = for_a_budget(wrt, uncertain)
    dependent = {*unknowns, *rates}
    independent = [name for name in names if name not in dependent]
    wrt = wrt or tuple([name for name in independent if name not in fixed] or independent)
    for name in set(wrt).intersection(unknowns):
        mend = "Differentiate by another name, or name another unknown with --of."
        raise InputError(f"{name} is the unknown of the equation", mend)
    require_known(wrt, names)
    if formula and len(wrt) > limits.VARIABLES:
        raise limits.too_many_variables()
    require_variables(outputs if options.order else (), (*wrt, *unknowns))
    return wrt


def with_whole_arrays(wrt: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """x stands for x[0], x[1], ..., unless it is a name itself."""
    arrays: dict[str, list[str]] = {}
    for name in sorted(names, key=position):
        arrays.setdefault(stem(name), []).append(name)
    arrays |= {name: [name] for name in names}
    return tuple(entry for name in wrt for entry in arrays.get(name, [name]))


def for_a_budget(wrt: tuple[str, ...], uncertain: tuple[str, ...]) -> tuple[str, ...]:
    for name in uncertain:
        if wrt and name not in wrt:
            cause = f"{name} has an uncertainty, but --wrt leaves it out"
            raise InputError(cause, "Leave out --wrt: the uncertain inputs are the variables.")
    return wrt or uncertain


@lru_cache(maxsize=1)  # a program asks about one formula at many points
def _calls_with_parameters(outputs: tuple[Expr, ...]) -> list[Expr]:
    calls = (expr for expr in in_order(outputs) if expr.op in FUNCTIONS)
    return [call for call in calls if FUNCTIONS[call.op].parameters.strip("uv")]


def require_variables(outputs: Sequence[Expr], wrt: Sequence[str]) -> None:
    if len(set(wrt)) < len(wrt):
        twice = next(name for name in wrt if wrt.count(name) > 1)
        raise InputError(f"{twice} is given twice in --wrt", "For a second derivative use --order.")
    for call in _calls_with_parameters(tuple(outputs)):
        entry = FUNCTIONS[call.op]
        for letter, argument in zip(entry.parameters, call.args, strict=True):
            if letter not in "uv" and not argument.names.isdisjoint(wrt):
                noun = "order" if letter == "n" else f"parameter {letter}"
                cause = f"the {noun} of {brief(call)} must be constant"
                where = f"It is {letter} in {entry.signature}."
                raise InputError(cause, f"{where} Leave its name out of --wrt.")
