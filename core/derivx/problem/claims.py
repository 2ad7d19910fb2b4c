"""A claim as homework has it: f'(x) = ..., or dy/dx = ... with y on its right side."""

import re
from dataclasses import replace

from derivx.errors import InputError, listed
from derivx.functions.source import Context, Source
from derivx.functions.sources import FormulaSource
from derivx.graph.expr import substitute
from derivx.graph.formula import Formula, Label
from derivx.notation.read.reading import parse
from derivx.notation.read.signs import signs_in
from derivx.problem.options import Options
from derivx.problem.values import read_value

_USUAL_TITLES = frozenset("fy")


def read_both(
    function: Source, claim: Source, options: Options, context: Context
) -> tuple[Source, Source, Options]:
    """The function, the claim, and the options as the claim's label sets them."""
    context = _with_the_unknown_of_the_claim(context, function.typed, claim.typed)
    read = function.read(context, claim)
    known = [*read.formula.names, *read.formula.definitions.values()] if read.formula else []
    claim = claim.read(context._replace(declared=context.declared.union(known), of=()), function)
    for side in (read, claim):
        for name in side.formula.functions if side.formula else ():
            mend = f"A check needs its formula. Define it, as in {name}(u) = ..."
            raise InputError(f"unknown function {name}", mend)
    if not (formula := claim.formula):
        return read, claim, options
    if formula.unknowns:
        raise _an_equation()
    if formula.label:
        options = _as_the_label_says(options, formula.label, read.formula)
    if formula.label and read.formula:
        read = FormulaSource(_only_what_is_claimed(read.formula, formula.label.of, options.wrt))
    elif read.formula:
        options = _as_the_subscripts_say(options, formula, read.formula)
    if read.formula:
        claim = FormulaSource(_in_the_same_names(formula, read.formula))
    return read, claim, options


def _an_equation() -> InputError:
    mend = "Give the derivative as one formula, alone or after dy/dx =."
    return InputError("the claim is an equation", mend)


def at_the_claims_point(options: Options, claim: Source) -> Options:
    """f'(2) = 12 speaks of one point."""
    label = signs_in(claim.typed, options.at.named).label
    if not (label and label.at):
        return options
    if options.at.bare or options.range is not None or options.points is not None:
        raise InputError("the claim names its own point", "Leave out the other points.")
    return replace(options, at=options.at._replace(bare=[read_value(label.at)]), radius=0.0)


def _only_what_is_claimed(function: Formula, of: str, wrt: tuple[str, ...]) -> Formula:
    """Of x = t^2; y = t^3, dy/dt speaks of y alone."""
    if of not in function.titles or function.unknowns or function.coordinate_among(wrt):
        return function
    output = function.outputs[function.titles.index(of)]
    return function._replace(outputs=(output,), titles=(of,))


def _as_the_subscripts_say(options: Options, claim: Formula, function: Formula) -> Options:
    """f_y = ...; f_x = ... names its variables, and their order."""
    stems, _, names = zip(*(title.partition("_") for title in claim.titles), strict=True)
    are_partials = set(stems) == {function.labels[0]} and set(names) <= set(function.names)
    if not are_partials or len(function.outputs) > 1 or options.order != 1:
        return options
    if options.wrt not in ((), names):
        raise InputError("the claim's subscripts do not agree with --wrt", "Keep one of them.")
    return replace(options, wrt=names)


def _with_the_unknown_of_the_claim(context: Context, function: str, claim: str) -> Context:
    """dv/du = ... says that v is the unknown of an equation. The texts are as typed."""
    signs = signs_in(claim, context.declared)
    if signs.leading:
        mend = "Give the derivative itself, alone or after f'(x) =."
        raise InputError("the claim has a sign for a derivative", mend)
    if signs.label and re.search("(?<![<>=!])=(?!=)", signs.rest):
        raise _an_equation()
    if context.of or "=" not in function or not (label := signs.label):
        return context
    declared = context.declared | {label.of, *label.variables}
    formula = parse(function, declared, context.notation, claim, (), context.timeout)
    is_equation = formula.equations or label.of in formula.outputs[-1].names
    if is_equation and label.of in formula.names:
        return context._replace(declared=declared, of=(label.of,))
    return context


def _as_the_label_says(options: Options, label: Label, function: Formula | None) -> Options:
    """The label sets the order, and the variable if it names one."""
    titles = set(filter(None, function.titles)) if function else set()
    if titles and label.of not in titles and not {label.of, *titles} <= _USUAL_TITLES:
        cause = f"the claim is about {label.of}, and the formula gives {listed(sorted(titles))}"
        raise InputError(cause, "Use the same name in both.")
    if function and function.has_derivatives and not (function.unknowns or options.has_order):
        cause = "the formula says what to differentiate, and so does the claim"
        raise InputError(cause, "Give the function itself, or the claim without its name.")
    if len(set(label.variables)) > 1:
        mend = "Give the whole Hessian as a list, with --order 2."
        raise InputError("a mixed partial derivative cannot be checked alone", mend)
    wrt = label.variables[:1] or options.wrt or _usual_variable(function)
    if options.wrt not in ((), wrt) or (options.has_order and options.order != label.order):
        cause = "the name that the claim starts with does not agree with --wrt or --order"
        raise InputError(cause, "Keep one of them.")
    return replace(options, wrt=wrt, order=label.order, has_order=True)


def _usual_variable(function: Formula | None) -> tuple[str, ...]:
    """That of a prime alone."""
    if function is None:
        return ()
    for names in (function.signature, set(function.names) - set(function.unknowns)):
        if len(names) == 1:
            return tuple(names)
    return ("x",) if "x" in function.names else ()


def _in_the_same_names(claim: Formula, function: Formula) -> Formula:
    """A name that the function defines stands for its definition in the claim too."""
    used = {
        name: value
        for value, name in function.definitions.items()
        if name in claim.names and name not in function.names
    }
    if not used:
        return claim
    outputs = tuple(substitute(output, used) for output in claim.outputs)
    brought = [name for value in used.values() for name in sorted(value.names)]
    names = dict.fromkeys([*(name for name in claim.names if name not in used), *brought])
    return claim._replace(outputs=outputs, names=tuple(names), as_typed=claim)
