"""Which sheet of a workbook holds the table."""

from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from derivx.errors import InputError, clipped, did_you_mean, listed
from derivx.tables.read.columns import UnclearColumnError, Wanted
from derivx.tables.read.header import HeaderSearch
from derivx.tables.read.shape import Shape
from derivx.tables.read.sheet import Sheet
from derivx.tables.read.values import is_value
from derivx.tables.read.workbook import SheetEntry, UnreadableError, Workbook

_TRIAL_ROWS = 200


class _Fit(IntEnum):
    """What a sheet holds, from the least use to the most."""

    NOTHING = 0
    TEXT = 1
    OTHER_COLUMNS = 2
    TITLES_ALONE = 3
    BARE_NUMBERS = 4
    THE_COLUMNS = 5


class _Searched(NamedTuple):
    entry: SheetEntry
    sheet: Sheet
    outcome: Shape | InputError
    fit: _Fit


def chosen_sheet(book: Workbook, wanted: Wanted) -> tuple[Sheet, Shape]:
    if (word := wanted.binder.options.sheet) is not None:
        found, warning = _searched(book, _named(book, word), wanted), ""
    else:
        found, warning = _likeliest(book, wanted)
    if isinstance(error := found.outcome, InputError):
        if len(book.sheets) == 1:
            raise error
        mend = f"{error.mend} --sheet picks one of: {_titles(book)}."
        raise InputError(f"in the sheet {clipped(found.entry.title)}, {error.cause}", mend)
    return found.sheet, error.warned(warning) if warning else error


def _titles(book: Workbook) -> str:
    return listed(
        f"{entry.title} (hidden)" if entry.is_hidden else entry.title for entry in book.sheets
    )


def _named(book: Workbook, word: str) -> SheetEntry:
    """By its title, by its number, or by its title in another case."""
    spellings = (
        [entry.title for entry in book.sheets],
        [str(number) for number in range(1, len(book.sheets) + 1)],
    )
    for words in spellings:
        if word in words:
            return book.sheets[words.index(word)]
    for entry in book.sheets:
        if entry.title.strip().lower() == word.strip().lower():
            return entry
    mend = f"{did_you_mean(word, spellings[0])}Its sheets are: {_titles(book)}."
    raise InputError(f"{book.name} has no sheet {clipped(word)}", mend)


def _likeliest(book: Workbook, wanted: Wanted) -> tuple[_Searched, str]:
    """Also the warning, if the choice is in doubt."""
    visible = [_searched(book, entry, wanted) for entry in book.sheets if not entry.is_hidden]
    found = visible
    if all(each.fit < _Fit.TITLES_ALONE for each in visible):
        found = visible + [
            _searched(book, entry, wanted) for entry in book.sheets if entry.is_hidden
        ]
    place = max(range(len(found)), key=lambda place: found[place].fit)
    best, title = found[place], clipped(found[place].entry.title)
    if best.entry.is_hidden and best.fit < _Fit.TITLES_ALONE and visible:
        return max(visible, key=lambda each: each.fit), ""
    if best.entry.is_hidden:
        doubt = f"no visible sheet has the columns, so the hidden sheet {title} is read."
        return best, f"{doubt} To say so yourself, give --sheet '{title}'."
    rivals = [each for each in found[:place] if each.fit is _Fit.BARE_NUMBERS]
    rivals += [each for each in found[place + 1 :] if each.fit is best.fit >= _Fit.BARE_NUMBERS]
    if not rivals:
        return best, ""
    others = listed(each.entry.title for each in rivals)
    return best, f"the sheet {title} is read, but {others} would fit too. Pick one with --sheet."


def _searched(book: Workbook, entry: SheetEntry, wanted: Wanted) -> _Searched:
    sheet = Sheet(book.blocks(entry))
    try:
        shape = HeaderSearch(wanted, sheet).shape()
    except UnclearColumnError as error:
        return _Searched(entry, sheet, error, _Fit.THE_COLUMNS)
    except UnreadableError:
        raise
    except InputError as error:
        lines = islice(sheet.lines_at_hand(0), _TRIAL_ROWS)
        has_numbers = any(is_value(cell) for line in lines for cell in line.stored or ())
        return _Searched(entry, sheet, error, _Fit.OTHER_COLUMNS if has_numbers else _Fit.TEXT)
    return _Searched(entry, sheet, shape, _fit(sheet, shape))


def _fit(sheet: Sheet, shape: Shape) -> _Fit:
    lines = islice(sheet.lines_at_hand(shape.start), _TRIAL_ROWS)
    rows = filter(None, (sheet.row(line, shape) for line in lines))
    if any(is_value(row.cells[place]) for row in rows for place in shape.used.values()):
        return _Fit.BARE_NUMBERS if shape.is_bare else _Fit.THE_COLUMNS
    return _Fit.TITLES_ALONE if shape.heading.titles else _Fit.NOTHING
