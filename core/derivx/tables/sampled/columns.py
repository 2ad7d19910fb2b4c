"""Which column a series runs along, and which are differentiated."""

import re
from collections.abc import Iterable, Mapping, Sequence

from derivx.errors import InputError, clipped, listed
from derivx.problem.binder import Binder
from derivx.problem.uncertainties import COLUMN
from derivx.tables.read.columns import Wanted
from derivx.tables.read.dates import DAY, TIME, is_date
from derivx.tables.read.shape import Axis, Shape
from derivx.tables.read.titles import quantity_of
from derivx.tables.read.values import is_value

_LIKE_A_TIME = re.compile(r"(?i)t|times?|timestamp|seconds|secs?")
_LIKE_A_DATE = re.compile(r"(?i)(?:.*[ _])?(?:date|day|datum)")
_COMPACT_DATE = re.compile(
    r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-3]\d(?:[0-2]\d(?:[0-5]\d){0,2})?)?"
)
_DATES = "A date must be written as in 2024-03-31 or 2024-03-31T14:05:00."


class WantedSeries(Wanted):
    """Without a formula, the columns are open: those that hold numbers are wanted."""

    is_a_series = True

    def __init__(self, binder: Binder, has_formula: bool) -> None:
        super().__init__(binder)
        self.are_columns_open = not has_formula

    def _axis_name(self, titles: Sequence[str]) -> str:
        """Nothing if nobody says."""
        formula = None if self.are_columns_open else self.binder.formula(map(quantity_of, titles))
        names = set(self.binder.options.wrt).union(formula.asked if formula else ())
        if len(names) > 1:
            cause = f"samples run along one column, and {listed(sorted(names))} are named"
            raise InputError(cause, "Give one, as in --wrt t.")
        return names.pop() if names else ""

    def names(self, titles: Sequence[str] = ()) -> list[str]:
        own = list(self.chosen) if self.are_columns_open else super().names(titles)
        # In a table without titles, --wrt names the first column.
        is_first = self.are_columns_open and not titles and not dict(self.binder.options.column)
        axis = "" if is_first else self._axis_name(titles)
        return list(dict.fromkeys(filter(None, [*own, axis, *dict(self.binder.options.column)])))

    def missing(self, titles: Sequence[str], names: Sequence[str]) -> InputError:
        if self.places(titles, names) is not None:
            return _too_few_columns(titles)
        error, axis = super().missing(titles, names), self._axis_name(titles)
        if axis and self.places(titles, [axis]) is None:
            return InputError(error.cause, f"Pick the one to run along: --column {axis}=TITLE.")
        return error

    def settled(self, shape: Shape, rows: Iterable[Sequence[str]]) -> Shape:
        columns = list(zip(*rows, strict=True))
        if not columns:
            raise InputError("the table has no rows", "Give one with a row for each sample.")
        numeric = {at for at, cells in enumerate(columns) if _mostly_numbers(cells)}
        dated = {at for at, cells in enumerate(columns) if any(map(is_date, cells))} - numeric
        pair = _date_and_time({at: columns[at] for at in dated})
        free = _free_columns(shape, numeric, dated - set(pair[1:] if pair else ()))
        axis = self._axis_name(shape.titles)
        if self.are_columns_open:
            shape, axis = self._with_open_columns(shape, axis, free, dated)
        elif not axis:
            shape, axis = self._with_the_other_column(shape, free)
        place = shape.used[axis]
        if place not in numeric | dated:
            cause = f"the column {clipped(shape.titles[place])} holds neither numbers nor dates"
            raise InputError(cause, _DATES)
        pair = pair if pair and place in pair else None
        if not pair and (doubt := _doubt_about_dates(columns[place], axis, shape.titles)):
            shape = shape.warned(doubt)
        used = {name: at for name, at in shape.used.items() if name != axis or at not in dated}
        used = dict(sorted(used.items(), key=lambda item: item[1]))
        return shape._replace(used=used, axis=Axis(axis, place, place in dated, pair))

    def _with_the_other_column(self, shape: Shape, free: list[int]) -> tuple[Shape, str]:
        names = self.binder.needs(list(shape.used))
        spare = [name for name in shape.used if name not in names]  # from --column
        if len(spare) == 1:
            return shape, spare[0]
        if len(free) != 1:
            raise _no_axis(shape, free or list(shape.used.values()))
        shape = _with_columns(shape, free)
        return shape, list(shape.used)[-1]

    def _with_open_columns(
        self, shape: Shape, axis: str, free: list[int], dated: set[int]
    ) -> tuple[Shape, str]:
        """With a column to run along, all others. Without, the second of two along the first."""
        named = [name for name in shape.used if not name.startswith(COLUMN)]
        if not shape.heading.titles and not named:
            if len(free) != 2:
                cause = "the table has no header to say which column is which"
                mend = "Add a line that names them, or give --column t=1 --column y=2."
                raise InputError(cause, mend) if free[1:] else _too_few_columns(shape.titles)
            titles = list(shape.titles)
            titles[free[0]], titles[free[1]] = (axis := axis or "t"), "y" + "2" * (axis == "y")
            return _with_columns(shape._replace(titles=titles), free), axis
        if len(named) < 2:
            shape = _with_columns(shape, [at for at in free if not (axis and at in dated)])
        places = {at: name for name, at in shape.used.items() if not name.startswith(COLUMN)}
        if len(places) < 2:
            raise _too_few_columns(shape.titles)
        if axis:
            return shape, axis
        if len(places) > 2:
            raise _no_axis(shape, sorted(places))
        first, second = (places[at] for at in sorted(places, key=lambda at: (at not in dated, at)))
        if _LIKE_A_TIME.fullmatch(second) and not (dated or _LIKE_A_TIME.fullmatch(first)):
            if second in self.chosen:
                return shape, second
            doubt = f"{second} is differentiated along the first column, {first}."
            shape = shape.warned(f"{doubt} Say which to run along, with --wrt {second} or {first}.")
        return shape, first


def _free_columns(shape: Shape, numeric: set[int], dated: set[int]) -> list[int]:
    """Those of data that no name has yet. One without a title may only number the rows."""
    titled = {at for at in numeric if shape.titles[at]} | dated
    return sorted((titled if len(titled) > 1 else numeric | dated) - set(shape.used.values()))


def _date_and_time(dated: Mapping[int, Sequence[str]]) -> tuple[int, int] | None:
    days, times = (
        [at for at, cells in dated.items() if any(re.fullmatch(form, cell) for cell in cells)]
        for form in (DAY, TIME)
    )
    return (days[0], times[0]) if len(days) == len(times) == 1 else None


def _doubt_about_dates(cells: Sequence[str], axis: str, titles: Sequence[str]) -> str:
    if all(map(_COMPACT_DATE.fullmatch, filter(None, cells))):
        return f"{axis} looks like dates, but is read as plain numbers. {_DATES}"
    others = [title for title in titles if _LIKE_A_DATE.fullmatch(quantity_of(title))]
    if others and any(re.fullmatch(TIME, cell) for cell in cells):
        return f"{axis} is read without the column {others[0]}. {_DATES}"
    return ""


def _mostly_numbers(cells: Sequence[str]) -> bool:
    """A column of remarks may hold a number now and then."""
    numbers = sum(map(is_value, cells))
    words = sum(len(cell) > len("missing") and not is_value(cell) for cell in cells)
    return numbers > words


def _with_columns(shape: Shape, places: Iterable[int]) -> Shape:
    """Each gets a name from its title."""
    used = dict(shape.used)
    for place in places:
        title = shape.titles[place]
        name = re.sub(r"\W+", "_", quantity_of(title)).strip("_") or ("y" if place else "t")
        used[f"{name}_{place + 1}" if name in used else name] = place
    return shape._replace(used=used)


def _too_few_columns(titles: Sequence[str]) -> InputError:
    cause = f"samples need a column of times and one of values; the table has {listed(titles)}"
    return InputError(cause, f"Both must hold numbers, or the times dates. {_DATES}")


def _no_axis(shape: Shape, places: Sequence[int]) -> InputError:
    names = list(_with_columns(shape._replace(used={}), places).used)
    cause = f"nothing says which column the samples run along: {listed(names)}"
    is_plain = names[0] == quantity_of(shape.titles[places[0]])
    chosen = f"--wrt {names[0]}" if is_plain else f"--wrt t --column t={places[0] + 1}"
    return InputError(cause, f"Name it, as in {chosen}.")
