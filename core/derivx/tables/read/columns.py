"""The columns that a function needs of a table, and the errors if it cannot have them."""

import re
from collections.abc import Iterable, Mapping, Sequence

from derivx.errors import InputError, clipped, did_you_mean, listed
from derivx.functions.source import Ability
from derivx.notation.read.scanner import plain
from derivx.problem.binder import Binder
from derivx.problem.point import normal_name
from derivx.tables.read.shape import Shape
from derivx.tables.read.titles import columns_for, may_be_a_ratio, quantity_of, without_unit
from derivx.tables.read.values import is_value

_CONSTANTS = ("e", "pi")
_PLAIN = re.compile("[a-z0-9]")


class UnclearColumnError(InputError):
    """The table has the columns, but one of them twice."""


class Wanted:
    """Which names want a column depends on the titles: with a column e, that is no constant."""

    is_a_series = False
    """Whether it is sampled data, in which a value may be missing."""
    are_columns_open = False
    """Whether the first rows decide which columns are wanted, in `settled`."""

    def __init__(self, binder: Binder) -> None:
        self.binder = binder
        self.chosen = dict(binder.options.column) | binder.uncertainty_columns
        """The title or number that an option gives a name."""
        self.takes_any_column = Ability.GRAPH not in binder.source.abilities
        sides = filter(None, (binder.source, binder.claim))
        self._characters = set(plain("".join(side.typed for side in sides)).lower())
        self._needs: dict[tuple[str, ...], list[str]] = {}

    def names(self, titles: Sequence[str] = ()) -> list[str]:
        offered = [without_unit(title) for title in titles if not _is_constant_with_unit(title)]
        before_slashes = [quantity_of(title) for title in titles if "/" in title]
        before_slashes = [name for name in before_slashes if name not in _CONSTANTS]
        if self.takes_any_column:
            keywords = self.binder.source.signature.keywords
            offered = [name for name in offered if name in keywords or not self.chosen]
            before_slashes = [name for name in before_slashes if name in keywords]
        offered += before_slashes
        columns = [*dict.fromkeys([*self.chosen, *offered])]
        key = tuple(filter(self._may_matter, columns))
        if key not in self._needs:
            self._needs[key] = self.binder.needs(columns)
        return self._needs[key]

    def _may_matter(self, name: str) -> bool:
        """A formula is not read anew for a line whose words it cannot spell."""
        return self.takes_any_column or self._characters.issuperset(_PLAIN.findall(name.lower()))

    def places(self, titles: Sequence[str], names: Sequence[str]) -> dict[str, int] | None:
        """The column of each name, from left to right. None if one has none."""
        found = columns_for(titles, names, self.chosen)
        if not all(found.values()):
            return None
        return {name: found[name][0] for name in sorted(found, key=lambda name: found[name][0])}

    def without_text(self, shape: Shape, rows: Iterable[Sequence[str]]) -> Shape:
        """Code that does not say which columns it wants gets those that hold numbers."""
        whole_rows = [row for row in rows if len(row) == len(shape.titles)]
        numeric = [
            name
            for name, place in shape.used.items()
            if any(is_value(row[place]) for row in whole_rows)
        ]
        needed = set(self.binder.needs(numeric))
        if not numeric or not needed.issubset(shape.used):
            return shape
        used = {name: place for name, place in shape.used.items() if name in needed}
        return shape._replace(used=used)

    def settled(self, shape: Shape, rows: Iterable[Sequence[str]]) -> Shape:
        """The last word, with the rows in view. A slow producer may not have sent them yet."""
        return shape

    def checked(self, shape: Shape) -> Shape:
        """Refuses a choice that is idle or unclear. A title takes the spelling of its name."""
        self._require_one_column_each(shape)
        titles = _respelled(shape.titles, shape.used)
        for title in titles:
            name = quantity_of(title)
            is_constant = name in _CONSTANTS and name not in shape.used
            if is_constant and re.search(rf"\b{name}\b", self.binder.source.typed):
                mend = f"For the column, give --column '{name}={title}'."
                shape = shape.warned(f"{name} is the constant. {mend}")
        for name, place in shape.used.items():
            title = titles[place]
            if name not in (*self.chosen, title) and may_be_a_ratio(title, titles):
                doubt = f"the column {title} is read as {name} with its unit, and not as a ratio."
                shape = shape.warned(f"{doubt} To say so yourself, give --column '{name}={title}'.")
        return shape._replace(titles=titles)

    def _require_one_column_each(self, shape: Shape) -> None:
        for name in self.chosen:
            if name not in shape.used:
                cause = f"--column gives {clipped(name)}, which needs no column"
                raise InputError(cause, f"The names that need one are: {listed(shape.used)}.")
        used_places = list(shape.used.values())
        for name, places in columns_for(shape.titles, list(shape.used), self.chosen).items():
            place = shape.used[name]
            if len(places) > 1 or used_places.count(place) > 1:
                mend = f"Pick one by its number, as in --column {name}={place + 1}."
                raise UnclearColumnError(f"more than one column fits the name {name}", mend)

    def missing(self, titles: Sequence[str], names: Sequence[str]) -> InputError:
        """The error for a header that lacks a column."""
        if not names:
            return nothing_to_fill()
        found = columns_for(titles, names, self.chosen)
        lacking = [name for name, places in found.items() if not places] or names
        sought = [self.chosen.get(name, name) for name in lacking]
        name = lacking[0]
        if name in self.binder.uncertainty_columns:
            mend = "Give --uncertainty the title of a column, or a number."
        else:
            mend = f"Pick one with --column {name}=TITLE, or give a constant: --at {name}=1."
        cause = f"the table has no column {listed(sought)}; it has {listed(titles)}"
        return InputError(cause, did_you_mean(sought[0], titles) + mend)


def nothing_to_fill() -> InputError:
    return InputError("no name is left for the table to fill", "Remove one from --at.")


def _is_constant_with_unit(title: str) -> bool:
    """A title e (mm) does not take the place of the constant."""
    name = without_unit(title)
    return name in _CONSTANTS and name != normal_name(title)


def _respelled(titles: Sequence[str], used: Mapping[str, int]) -> list[str]:
    respelled = list(titles)
    for name, place in used.items():
        if normal_name(titles[place]).lower() == name.lower():
            respelled[place] = name
    return respelled
