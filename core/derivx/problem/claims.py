"""A claim as homework has it: f'(x) = ..., or dy/dx = ... with y on its right side."""

from dataclasses import replace

from derivx.errors import InputError, listed
from derivx.functions.source import Context, Source
from derivx.functions.sources import FormulaSource
from derivx.graph.expr import substitute
from derivx.graph.formula import Formula, Label
from derivx.notation.read.reading import parse
from derivx.notation.read.signs import signs_in
from derivx.problem.options import Options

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
        raise InputError("the claim is an equation", "Give the derivative, as in dy/dx = ...")
    if formula.label:
        options = _as_the_label_says(options, formula.label, read.formula)
    if read.formula:
        claim = FormulaSource(_in_the_same_names(formula, read.formula))
    return read, claim, options


def _with_the_unknown_of_the_claim(context: Context, function: str, claim: str) -> Context:
    """dv/du = ... says that v is the unknown of an equation. The texts are as typed."""
    signs = signs_in(claim, context.declared)
    if signs.leading:
        mend = "Give the derivative itself, alone or after f'(x) =."
        raise InputError("the claim has a sign for a derivative", mend)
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
