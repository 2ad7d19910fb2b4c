"""What a request will run: its methods and its modes, and so the options that it ignores."""

from collections.abc import Sequence

from derivx.errors import listed
from derivx.functions.source import Ability
from derivx.lazy import lazy
from derivx.numeric import methods
from derivx.numeric.methods import ESTIMATOR, EXACT, Method
from derivx.problem.binder import Problem, may_trace
from derivx.problem.conflicts import idle_options, modes_of, refuse_conflicts
from derivx.problem.modes import Mode, Output
from derivx.problem.options import modes_using


def need_for_a_graph(problem: Problem) -> str:
    """What the request asks for that values of the function alone cannot give, or ""."""
    options = problem.options
    named = {word.lower() for word in options.method}
    of_a_graph = (method for method in methods.METHODS if method.needs is Ability.GRAPH)
    needs = {
        **{f"the method {m.name}": named & {m.name, *m.aliases} for m in of_a_graph},
        "--digits": options.digits,
        "--order 0": not options.order,
        "--taylor": options.taylor is not None,
        "--critical": options.critical,
        "--code": options.code is not None,
        "an uncertainty": problem.uncertainties,
    }
    return next((name for name, is_asked in needs.items() if is_asked), "")


def is_to_be_traced(problem: Problem) -> bool:
    """Not so if the request is plainly for differences, whose calls of the code it may count."""
    options = problem.options
    if not may_trace(problem.source, options):
        return False
    has_rows = options.points is not None or options.range is not None
    if need_for_a_graph(problem) or not (has_rows or problem.point):
        return True
    if options.method or options.stencil:
        return "all" in map(str.lower, options.method)
    shows_one_number = has_rows or options.output is Output.ALONE
    return not (shows_one_number and any(map(options.is_given, ("step", "precision", "noise"))))


def _is_explained_by_rules_alone(problem: Problem) -> bool:
    """So it is at a point, if the function is one formula and nothing asks for floating point."""
    options, formula = problem.options, problem.formula
    if not (options.explain and problem.point and formula) or formula.conditions:
        return False
    of_floats = ("method", "stencil", "step", "step_ratio", "precision", "noise", "typical_x")
    return not any(map(options.is_given, of_floats))


class Plan:
    def __init__(self, problem: Problem) -> None:
        """Options that conflict are refused here, and so is what --strict does not allow."""
        self.problem = problem
        self.options = options = problem.options
        source = problem.source
        # A table is traced only as its rows come.
        abilities = source.abilities | ({Ability.GRAPH} if is_to_be_traced(problem) else set())
        self._has_graph = Ability.GRAPH in abilities

        self.asked = methods.asked(options, abilities)
        # A polynomial and a budget need only the exact method, unless a sweep is asked for.
        is_exact_enough = options.taylor is not None or (problem.uncertainties and not options.step)
        self.is_by_rules_alone = _is_explained_by_rules_alone(problem)
        # Programs and pictures get the usual methods beside the rules.
        hides_methods = options.output is not Output.FIELDS and not options.has_pictures
        usual = (
            (EXACT,)
            if is_exact_enough or not options.order or (self.is_by_rules_alone and hides_methods)
            else methods.defaults(abilities, source.is_code)
        )
        self.methods = self.asked or usual
        is_exact = EXACT in self.asked or self.methods == (EXACT,)
        self.is_by_rules = self.is_by_rules_alone or is_exact or not problem.point
        """Whether --explain shows the rules of calculus."""

        self._known = modes_of(options, self._has_graph)
        if problem.uncertainties:
            self._known.add(Mode.BUDGET)
        if problem.formula and problem.formula.functions:
            self._known.add(Mode.STAND_INS)
        if problem.curve:
            self._known.add(Mode.DERIVATIVE)
        if problem.centre:
            self._known.add(Mode.CENTRE)
        if set(self.asked) - {EXACT}:
            self._known.add(Mode.FLOATS_ASKED)
        refuse_conflicts(options, self._known)
        if source.is_code:
            self._known.discard(Mode.FORMULA_ROWS)  # its rows are not shared among workers
        if source.is_code and Ability.COMPLEX in abilities:
            self._known.add(Mode.PYTHON)
        if options.strict:
            from derivx.problem.doubts import refuse_if_strict

            refuse_if_strict(options, [*self.warnings, *problem.warnings])

    @lazy
    def warnings(self) -> list[str]:
        """Of options that have no effect."""
        if not any(map(self.options.is_given, modes_using().keys() & vars(self.options))):
            return []  # which spares the usual request the search for its modes
        found = list(idle_options(self.options, self.modes))
        two_sided = [m.name for m in self._floats if m in self.asked and not m.keeps_to_a_side]
        if self.options.side and two_sided:
            found.append(f"--side has no effect on {listed(two_sided)}.")
        return found

    @lazy
    def modes(self) -> set[Mode]:
        options, formula, known = self.options, self.problem.formula, self._known
        is_alone = options.output is Output.ALONE
        has_formulas = Mode.SYMBOLIC in known or options.taylor is not None
        holds = {
            Mode.TEXT: bool(formula and formula.source),
            Mode.SHOWN_CODE: Mode.CODE_ALONE in known or not is_alone,
            Mode.FORMATTED: (
                not is_alone
                or options.format == "table"
                or (options.format == "latex" and has_formulas)
            ),
            Mode.NUMBERS: Mode.SYMBOLIC not in known,
            Mode.DIGITS: self._shows_digits,
            Mode.METHODS: Mode.FLOATS_ASKED not in known or self._shows_methods,
            Mode.FLOATS: bool(self._floats),
            Mode.STEPS: any(map(self._takes_steps, self._floats)),
            Mode.OWN_STEPS: any(map(self._picks_a_step, self._floats)),
            Mode.SWEEP: self._has_a_sweep,
            Mode.TABLEAU: ESTIMATOR in self._floats and self._names(ESTIMATOR),
        }
        return known | {mode for mode, is_on in holds.items() if is_on}

    @property
    def _has_rows(self) -> bool:
        return Mode.RANGE in self._known or Mode.TABLE in self._known

    @property
    def _shows_details(self) -> bool:
        """Whether more of the methods is shown than the best one's answer."""
        options = self.options
        return options.output is not Output.ALONE or options.explain or options.has_pictures

    @property
    def _shows_methods(self) -> bool:
        options = self.options
        if self._known & {Mode.SYMBOLIC, Mode.CODE_ALONE, Mode.CRITICAL}:
            return False
        if self._has_rows or options.output is Output.FIELDS or options.has_pictures:
            return True
        if Mode.BUDGET in self._known:
            return options.output is Output.PAGE or options.explain
        return options.taylor is None

    @lazy
    def _floats(self) -> Sequence[Method]:
        """The floating-point methods whose results are shown."""
        if not self._shows_methods:
            return ()
        shown = self.methods
        if self._has_rows:
            shown = self.asked or ((EXACT,) if self._has_graph else (ESTIMATOR,))
        if EXACT in shown and not self._shows_details:
            return ()
        return [method for method in shown if method is not EXACT]

    @property
    def _shows_digits(self) -> bool:
        output = self.options.output
        if Mode.SYMBOLIC in self._known:
            return False
        if Mode.CRITICAL in self._known:
            return True
        if self._has_rows:
            return EXACT in self.asked or not self.asked or output is Output.PAGE
        if Mode.BUDGET in self._known:
            return output is not Output.PAGE  # it rounds to the uncertainty
        is_always_proven = output in (Output.PAGE, Output.FIELDS) or self.options.taylor is not None
        return is_always_proven or EXACT in self.methods

    def _names(self, method: Method) -> bool:
        return method.name in map(str.lower, self.options.method)

    def _takes_steps(self, method: Method) -> bool:
        if isinstance(self.options.step, str):  # a step that is measured
            return method.grid is not None
        return method.has_step or (method.has_estimate and method in self.asked)

    def _picks_a_step(self, method: Method) -> bool:
        """Whether it uses the rule for a step: for its answer, or to predict a bound."""
        options = self.options
        if method.has_estimate:
            return True
        if not options.steps:
            return method.grid is not None or (method.has_step and options.order > 1)
        # A page gives the bound only below the sweep of a single method.
        is_a_lone_sweep = len(self._floats) == 1 and len(options.steps) > 1
        is_on_the_page = options.output is Output.PAGE and is_a_lone_sweep
        shows_the_bound = options.output is Output.FIELDS or options.has_pictures or is_on_the_page
        return method.grid is not None and Mode.POINT in self._known and shows_the_bound

    @property
    def _has_a_sweep(self) -> bool:
        options = self.options
        if Mode.POINT not in self._known or not any(method.has_step for method in self._floats):
            return False
        if options.steps:
            return any(first != last for first, last in options.step_ranges)
        if options.output is Output.FIELDS or options.has_pictures:
            return True
        return options.output is not Output.ALONE and not options.explain
