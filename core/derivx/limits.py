"""The sizes past which input is refused."""

from typing import NamedTuple

from derivx.errors import InputError


class Allowance(NamedTuple):
    """A limit that grows with the honest part of the input, so that only bloat meets it."""

    least: int
    for_each: int

    def beside(self, count: int) -> int:
        return self.least + self.for_each * count


FORMULA_CHARACTERS = 100_000
NESTING = 100
VARIABLES = 1_000
EQUATIONS = 8
TAYLOR_TERMS = 2_000
TERMS = 10_000
ORDER = 1_000
DIGITS = 100_000
LINE_BYTES = 1 << 20
COLUMNS = 100_000
NUMBER_CHARACTERS = 10_000
TIMEOUT = 30.0
TRACED_OPERATIONS = 100_000
SAMPLES = 5_000_000

# Beside the bytes of the packed file. Measured data packs by a factor of 3 to 30.
UNPACKED_BYTES = Allowance(100_000_000, 200)
WORKBOOK_TAGS = Allowance(2_000_000, 10)
# Beside the rows. A spreadsheet may export all of its million lines, though they are empty.
SKIPPED_LINES = Allowance(2_000_000, 10)
# Beside the cells that the rows have.
FILLED_CELLS = Allowance(10_000_000, 20)


def require_within(name: str, value: int, limit: int, least: int = 1) -> int:
    if not hasattr(value, "__index__") or not least <= value <= limit:
        raise InputError(
            f"{name} {value!r} is outside the limit of {least} to {limit:,}",
            f"Give a whole number from {least} to {limit}.",
        )
    return int(value)


def unpacks_too_far(name: str) -> InputError:
    cause = f"{'the input' if name == '-' else name} unpacks to more than the limit for its size"
    return InputError(cause, "If it is meant to be so large, give it as plain text.")


def too_many_skipped_lines() -> InputError:
    cause = f"the table passes the limit of {SKIPPED_LINES.least:,} lines that hold no row"
    return InputError(cause, "Remove its blank lines and comments.")


def too_many_filled_cells() -> InputError:
    cause = f"the rows lack more than the limit of {FILLED_CELLS.least:,} cells under the header"
    return InputError(cause, "Remove the titles of the columns that are empty.")


def too_many_samples() -> InputError:
    cause = f"the samples pass the limit of {SAMPLES:,} rows"
    return InputError(cause, "Split them into stretches that overlap a little.")


def too_many_variables() -> InputError:
    cause = f"the formula passes the limit of {VARIABLES:,} variables"
    return InputError(cause, "Write numbers in place of some, or split the formula.")
