"""The items of LaTeX: numbers and signs, and fractions, roots, sums and cases with their parts."""

import re
from collections.abc import Callable

from derivx.errors import InputError
from derivx.graph.expr import COMPARISONS
from derivx.notation.read import names
from derivx.notation.read.latex import words
from derivx.notation.read.latex.groups import Run, is_group
from derivx.notation.read.latex.letters import Letters
from derivx.notation.read.measurements import measurement
from derivx.notation.read.nesting import Rule, run
from derivx.notation.read.remarks import Meant
from derivx.notation.read.tokens import PRIME, Token

_NUMBER = r"(?:[0-9]+(?:(?:\.|\{,\})[0-9]*)?|\.[0-9]+)(?:[eE]-?[0-9]+)?"
# The two groups of a fraction such as {dy}{dx}.
_DIFFERENTIALS = (
    r"\s*\{\s*(d|\\partial|\\mathrm\{d\})[^{}]*(?:\{[^{}]*\}[^{}]*)?\}\s*\{\s*\1\s*[^\s}^+-]"
)


class LatexScanner(Letters):
    def tokens(self) -> Run:
        found = run(self.until())
        if self.cursor.peek():
            raise self.cursor.error(f"{self.cursor.take()} is out of place", "Check the braces.")
        while is_group(found, "⟨"):  # {\displaystyle y = x}
            found = found[1:-1]
        return found

    def item(self, before: Run) -> Rule[Run]:
        cursor = self.cursor
        if sign := cursor.signs.get(cursor.position):
            cursor.start, cursor.position = sign.start, sign.end
            return [sign]
        if before and (found := cursor.skip(words.PRIMES)):
            cursor.start = found.start()
            return cursor.tokens(*PRIME * len(re.findall("'|prime", found[0])))
        if found := cursor.skip(_NUMBER):
            return [self._number(found, before)]
        if found := cursor.skip(words.HYPERGEOMETRIC):
            return (yield from self._hypergeometric(found))
        lexeme = cursor.take()
        if lexeme == "\\middle":  # the bar of F(phi | m)
            cursor.take()
            return cursor.tokens(",")
        if lexeme in words.SYMBOLS:
            return cursor.tokens(*words.SYMBOLS[lexeme].split(" "))
        if lexeme in STRUCTURES:
            return (yield from STRUCTURES[lexeme](self, before))
        if lexeme in words.TEXT_COMMANDS:
            return (yield from self.upright(lexeme))
        if lexeme.startswith("\\begin"):
            return (yield from self._cases(lexeme))
        return (yield from self.bare_letters() if lexeme.isalpha() else self.command(lexeme))

    def _number(self, found: re.Match[str], before: Run) -> Token:
        self.cursor.start = found.start()
        if before and before[-1].kind == "number":
            mend = "Write \\cdot, or close the gap."
            raise self.cursor.error("no operator between two numbers", mend)
        digits = found[0].replace("{,}", ".")
        if re.fullmatch(r"[1-9][0-9]{0,2}\{,\}[0-9]{3}", found[0]):
            advice = f"For that, write a point; for thousands, write {digits.replace('.', '')}."
            self.cursor.remarks.warn(Meant.CONSTANT, found[0], digits, advice)
        return Token("number", digits, *found.span())

    # Each of these starts just past its lexeme in STRUCTURES.

    def braces(self, before: Run) -> Rule[Run]:
        cursor = self.cursor
        start = cursor.start
        inside = yield from self.closed_by("}")
        if is_group(inside, "("):
            return inside
        if not _ends_in_function(before):
            return self.unit(inside, start=start) if inside else []
        if cursor.peek() == "^":
            cause = "this power has two common readings: of the argument, or of the function"
            raise cursor.error(cause, "Write \\sin(x^2) or \\sin^2(x).")
        return cursor.tokens("(", inside, ")", start=start)

    def power(self, before: Run) -> Rule[Run]:
        cursor = self.cursor
        start = cursor.start
        if cursor.skip(r"\s*(?:\\circ|\{\\circ\})"):
            return cursor.tokens("°")
        # Without braces only one character is raised, which is seldom meant in x^23 or e^2x.
        is_of_e = before and before[-1].text in ("e", "math.e")
        if cursor.skip(r"\s*(?:[0-9][0-9.]|[-(])") or (is_of_e and cursor.skip(r"\s*\w[^\W_]")):
            cause = "this exponent has two common readings: LaTeX raises its first character only"
            raise cursor.error(cause, "Put the whole exponent in braces.")
        caret = cursor.tokens("^")
        exponent = yield from self.argument()
        return caret + self.unit(exponent, start=start)

    def delimited(self, before: Run) -> Rule[Run]:
        """From \\left to \\right."""
        cursor = self.cursor
        left = cursor.take()
        if left == "\\{" and cursor.peek().startswith("\\begin"):
            cases = yield from self._cases(cursor.take())
            if cursor.accept("\\right"):
                cursor.take()
            return cases
        start = cursor.start
        inside = yield from self.closed_by("\\right")
        right = cursor.take()
        if (left, right) not in words.DELIMITERS:
            raise cursor.error(f"\\left{left} and \\right{right} are no pair", "Match them.")
        if left == "\\{" and any(token.kind in COMPARISONS for token in inside):
            raise cursor.error("a condition in braces is not read", "Write it with \\begin{cases}.")
        opener, closer = words.DELIMITERS[left, right]
        return cursor.tokens(opener, inside, closer, start=start)

    def fraction(self, before: Run) -> Rule[Run]:
        cursor = self.cursor
        start = cursor.start
        if cursor.match(_DIFFERENTIALS) and "d" not in self.declared:
            raise self._misplaced_sign()
        top = yield from self.argument()
        bottom = yield from self.argument()
        if before and [token.kind for token in (before[-1], *top, *bottom)] == ["number"] * 3:
            cursor.start = before[-1].start
            cause = "this has two common readings: a mixed number, or a product"
            raise cursor.error(
                cause, "Write it as in (2 + \\frac{1}{2}), or 2 \\cdot \\frac{1}{2}."
            )
        return self.quotient(top, bottom, start)

    def quotient(self, top: Run, bottom: Run, start: int) -> Run:
        """The d of a differential would cancel, if it were read as a factor."""
        starts = [token.text for token in (*top[:1], *bottom[:1])]
        has_variable = bottom[1:] and bottom[1].kind == "name"
        if starts == ["d", "d"] and has_variable and "d" not in self.declared:
            self.cursor.start = start
            raise self._misplaced_sign()
        top, bottom = self.unit(top, start=start), self.unit(bottom, start=start)
        return self.unit(top, "/", bottom, start=start)

    def _misplaced_sign(self) -> InputError:
        mend = "Write \\frac{d}{dx}(...), or first define the function that it is of."
        return self.cursor.error("this is a sign for a derivative", mend)

    def printed_number(self, before: Run) -> Rule[Run]:
        """\\num{1.5e3}, in which a comma is a decimal mark too."""
        yield from ()
        cursor = self.cursor
        text = re.sub(r"\s|\\,", "", cursor.take_text())
        may_be_thousands = re.match(r"[-+]?[1-9][0-9]*,[0-9]{3}\b", text)
        found = None if may_be_thousands else measurement(text.replace(",", "."))
        if not found or found.uncertainty is not None or found.in_degrees:
            raise cursor.error("this is no plain number", "Write one such as 1500 or 1.5e3.")
        digits = str(found.number.copy_abs()).replace("E", "e")
        return self.unit("-", digits) if found.number < 0 else self.unit(digits)

    def angle(self, before: Run) -> Rule[Run]:
        return self.unit(self.unit((yield from self.argument())), "°")

    def binomial(self, before: Run) -> Rule[Run]:
        top = yield from self.argument()
        bottom = yield from self.argument()
        return self.call("binomial", top, bottom)

    def root(self, before: Run) -> Rule[Run]:
        start = self.cursor.start
        index = (yield from self.closed_by("]")) if self.cursor.accept("[") else []
        return self._root(index, (yield from self.argument()), start)

    def root_of(self, before: Run) -> Rule[Run]:
        """\\root 3 \\of {x}"""
        start = self.cursor.start
        index = yield from self.closed_by("\\of")
        index = index[1:-1] if is_group(index, "⟨") else index
        return self._root(index, (yield from self.argument()), start)

    def _root(self, index: Run, inside: Run, start: int) -> Run:
        match [token.text for token in index]:
            case []:
                call = self.call("sqrt", inside, start=start)
            case ["3"]:
                call = self.call("cbrt", inside, start=start)
            case [text] if text.isdigit():
                call = self.call("nthroot", inside, index, start=start)
            case _:
                exponent = self.cursor.tokens("1", "/", "⟨", index, "⟩", start=start)
                call = self.call("pow", inside, exponent, start=start)
        return self.unit(call, start=start)

    def sum(self, before: Run) -> Rule[Run]:
        return self._over_a_range("sum")

    def product(self, before: Run) -> Rule[Run]:
        return self._over_a_range("prod")

    def _over_a_range(self, name: str) -> Rule[Run]:
        cursor = self.cursor
        start = cursor.start
        bounds: dict[str, Run] = {}
        while cursor.peek() in ("_", "^"):
            mark = cursor.take()
            bounds[mark] = yield from self.argument()
        lower = bounds.get("_", [])
        if "^" not in bounds or [token.kind for token in lower[:2]] != ["name", "="]:
            raise cursor.error("a sum needs constant bounds", "Write them as in \\sum_{k=1}^{10}.")
        counter, first, last = lower[:1], lower[2:], bounds["^"]
        term = yield from self.until("\\right", is_complete=self._ends_term)
        over = cursor.tokens(",", counter, ",", first, ",", last)
        arguments = self.unit(term, start=start) + over
        return self.unit(self.call(name, arguments, start=start), start=start)

    def _ends_term(self, term: Run) -> bool:
        """The term of a sum reaches to the next + or - outside brackets and bars."""
        if self.cursor.peek() not in words.TERM_ENDS:
            return False
        count = [token.kind for token in term].count
        return count("(") + count("[") == count(")") + count("]") and count("|") % 2 == 0

    # Environments.

    def _cases(self, opener: str) -> Rule[Run]:
        cursor = self.cursor
        if not re.search("cases|array", opener):
            raise cursor.error(f"{opener} is not read", "Write several outputs as [f, g].")
        start = cursor.start
        if "array" in opener:
            cursor.take_text()  # the alignment of its columns
        closer = opener.replace("begin", "end")
        rows = []
        while not cursor.accept(closer):
            value = _without_last_mark((yield from self.closed_by("&")))
            cursor.skip(words.CONDITION_OPENING)
            condition = _without_last_mark((yield from self.until("\\\\", closer)))
            rows.append(cursor.tokens(condition or "1", ",", value))
            cursor.accept("\\\\")
        arguments = [token for row in rows for token in cursor.tokens(",", row)][1:]
        return self.unit(self.call("cases", arguments, start=start), start=start)

    def _hypergeometric(self, found: re.Match[str]) -> Rule[Run]:
        """2F1(a, b; c; x), or with a matrix of parameters as SymPy writes it."""
        cursor = self.cursor
        cursor.start = found.start()
        name = cursor.tokens(f"hyp{found[1]}f1")
        if not cursor.match(r"\\left\(\\begin\{matrix\}"):
            inside = yield from self.inside_call()
            arguments = [t._replace(kind=",") if t.kind == ";" else t for t in inside]
            return self.unit(self.call(name, arguments))
        for lexeme in ("\\left", "(", "\\begin{matrix}"):
            cursor.accept(lexeme)
        upper = yield from self.closed_by("\\\\")
        lower = yield from self.closed_by("\\end{matrix}")
        bar_and_argument = yield from self.closed_by("\\right")
        cursor.take()
        return self.unit(self.call(name, upper, lower + bar_and_argument))


STRUCTURES: dict[str, Callable[[LatexScanner, Run], Rule[Run]]] = {
    "{": LatexScanner.braces,
    "^": LatexScanner.power,
    "\\left": LatexScanner.delimited,
    **dict.fromkeys((f"\\{word}" for word in words.FRACTIONS), LatexScanner.fraction),
    **dict.fromkeys(("\\binom", "\\dbinom", "\\tbinom"), LatexScanner.binomial),
    "\\sqrt": LatexScanner.root,
    "\\root": LatexScanner.root_of,
    "\\num": LatexScanner.printed_number,
    "\\ang": LatexScanner.angle,
    "\\sum": LatexScanner.sum,
    "\\prod": LatexScanner.product,
}


def _ends_in_function(run: Run) -> bool:
    return bool(run) and not run[-1].is_variable and names.is_always_function(run[-1].text)


def _without_last_mark(run: Run) -> Run:
    return run[:-1] if run and run[-1].kind in (",", ";") else run
