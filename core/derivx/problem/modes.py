"""The modes that a request can be in. It is in several at once.

Each option names the modes that use it, so one that is given in none of them is reported.
"""

from enum import Enum, auto


class Output(Enum):
    """How much of an answer is shown."""

    FIELDS = auto()
    """Everything: JSON, or the result that Python callers get."""
    PAGE = auto()
    CELLS = auto()
    """CSV or TSV."""
    ALONE = auto()


class Mode(Enum):
    """The value says, in words for a warning, what the options of the mode are for."""

    # Who asks, and about what.
    COMMAND = "the main command"
    CHECK = "a check"
    TEXT = "a formula that is given as text"
    USERS_CODE = "a program, or a Python function that is not traced"
    PYTHON = "a Python function"
    LONE_PYTHON = "a check of a Python function, with no other claim"
    CHECK_OF_CODE = "a check of a Python function or a program"

    # Where.
    SYMBOLIC = "a derivative without a point"
    POINT = "one point, given with --at"
    RANGE = "a range, given with --range"
    TABLE = "a table, given with --points or --samples"
    SAMPLES = "sampled data, given with --samples"
    CRITICAL = "critical points, found with --critical"
    FORMULA_ROWS = "a formula over a table or a range"

    # What is shown.
    DERIVATIVE = "a derivative, and --taylor takes its place"
    VALUE = "the value of a formula, at order 0"
    STAND_INS = "unknown functions"
    CENTRE = "a Taylor polynomial whose coefficients are formulas"
    BUDGET = "an uncertainty budget"
    WORKING = "the working"
    CODE = "the code that --code writes"
    SHOWN_CODE = "the whole of the JSON, and -q prints the derivative alone"
    CODE_ALONE = "the code alone"
    PAGE = "a format for people"
    FORMATTED = "the whole output, and -q prints the answer alone"
    DIGITS = "proven digits at a point, where those are shown"

    # By which methods.
    FLOATS_ASKED = "a floating-point method that was named"
    METHODS = "the value of a derivative at a point"
    FLOATS = "a floating-point method at a point; pick one with --method"
    STEPS = "a method that takes a step, at a point; pick one with --method"
    OWN_STEPS = "a --method that picks its own step at a point"
    SWEEP = "a sweep, as in --step 0.1:0.001"
    TABLEAU = "--method richardson"
    NUMBERS = "a derivative at a point"

    __hash__ = object.__hash__  # an Enum's own is slow, and each request fills many sets with them
