"""What a notation says about reading a formula. One scanner and one parser read these tables."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from derivx.graph.expr import Expr


class Refused(NamedTuple):
    """A name that has no one meaning, or no real one."""

    cause: str
    mend: str


class Trap(NamedTuple):
    """A call that means one thing in its own language, and another to most readers.

    It gets the language's meaning only if the notation was asked for. Else both are shown.
    """

    rule: str
    readings: tuple[str, str, str]


class Doubt(NamedTuple):
    """A call that its language reads otherwise, or its tools in two ways. It draws a warning."""

    rule: str
    reading: str
    advice: str
    is_clear: Callable[[list[Expr]], bool] = lambda arguments: False
    """Whether the readings agree for these arguments."""


Builder = Callable[[list[Any]], Expr | None]
"""Makes a call from any number of arguments, some of them lists. None says that they do not fit."""
Meaning = str | Builder | Refused | Trap | Doubt
"""Text is a rule, as in the catalogue, in the arguments u, v, w and z. See `by_rule`."""
ANY = -1
Calls = Mapping[tuple[str, int], Meaning]
"""By name and number of arguments. A name in lower case stands for any letter case."""

IMAGINARY = Refused("is the imaginary unit", "derivx takes real functions only, not complex ones.")


class Notation(NamedTuple):
    name: str
    title: str
    evidence: str = ""
    """A pattern that only this notation matches. It does not count if its group `name` is a
    variable of the formula. A search cannot be interrupted, so it must stay quick on a text
    of 100,000 letters or line breaks: start no branch with an unbounded repeat."""
    no_comment: str = ""
    """The same, for evidence that starts with what would otherwise be a comment mark."""
    comments: str = ""
    """A pattern for a whole comment."""
    respellings: Sequence[tuple[str, str | Callable[[re.Match[str]], str]]] = ()
    """Patterns that are tried first at each token, with the plain text that they stand for."""
    respelled_at: str = ""
    """If it is given, the only characters at which one of them can start."""
    constants: Mapping[str, str | Refused] = {}
    """Rules for names that have no value of their own. An empty rule is a variable."""
    calls: Calls = {}
    derivatives: Mapping[str, str] = {}
    """Its own names for diff, grad and their like. An empty meaning takes a usual one away."""
    operators: Mapping[str, str] = {}
    """Rules in u and v for operators that bind like a product, such as %."""
    operators_bind_tighter: bool = False
    first_index: int = 0
    round_index: bool = False
    """Whether x(1) is an entry of x."""
    splits_names: bool = False
    ignores_case: bool = False
    juxtaposes: bool = False
    """Whether a product without a sign has a fixed precedence, so that 1/2x is x/2."""
    powers_group: str = ""
    """From which side a^b^c groups: "left" or "right"; "" if that is open, "xor" for no power."""
    equals_compares: bool = False
    """Whether = is a comparison, wherever it cannot start a definition."""
    defines_names: bool = True
    negates_first: bool = False
    """Whether -a^2 is the square of -a."""
    divides_whole_numbers: bool = False
    """Whether 1/2 is 0."""
    xors_reals: bool = False
    """Whether ^ may stand beside a real: it cuts it, or it takes a comparison that holds it."""
    gives_whole: Collection[str] = ()
    """The functions whose value has the type of a whole number."""
    keeps_whole: Collection[str] = ()
    """Those whose value has the type of their arguments."""
    increments: bool = False
    """Whether ++x is x + 1."""
    connects_to_truth: bool = False
    """Whether x > 0 && 5 is 1, rather than 5."""
    connects_bits: bool = False
    """Whether a single & or | works on the bits of whole numbers."""
    looser_than_bar: Collection[str] = ()
    """The signs that bind less tightly than a single |, though in plain text they bind more."""
    sums_arguments: bool = False
    """Whether sum(a, b, 1, 9) adds four numbers."""
    chains_comparisons: bool = True
    """Whether a < b < c asks for both, rather than comparing a < b with c."""
    is_lent: bool = True
    """Whether one side of a check, with no evidence of its own, takes it from the other."""

    @property
    def has_primes(self) -> bool:
        """Whether f(x) may be an unknown function, and f'(x) a derivative."""
        return self.is_handwritten or self.name in ("mathematica", "maple", "maxima")

    @property
    def is_handwritten(self) -> bool:
        """Whether it is mathematics as people write it, rather than a language of a machine."""
        return self.name == "plain" or self.splits_names


class Choice(NamedTuple):
    """A notation, and why it was chosen."""

    notation: Notation
    is_asked: bool = False
    is_borrowed: bool = False
