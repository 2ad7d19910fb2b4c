"""Numbers as a report gives them (GUM, 7.2.6)."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal


def context(digits: int) -> Context:
    return Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)


def significant(value: Decimal, digits: int) -> str:
    """Without zeros at the end."""
    value = context(digits).normalize(value)
    if not value:
        return "0"
    return format(value, "f" if -5 < value.adjusted() < max(digits, 6) else "e")


def to_the_place_of(value: float, uncertainty: float) -> str:
    """The value alone, to the place of the uncertainty's second digit."""
    if not uncertainty:
        return repr(value)
    place = context(2).plus(Decimal(uncertainty)).adjusted() - 1
    place = max(place, Decimal(value).adjusted() - 16)
    rounded = context(20).plus(Decimal(value).quantize(Decimal(1).scaleb(place), None, context(20)))
    is_plain = -6 < max(rounded.adjusted(), place) < 9 and place <= 3
    return format(rounded, "f" if is_plain else "e")


def reported(value: Decimal, uncertainty: Decimal) -> str:
    """The uncertainty to two significant digits, and the value to the same place."""
    if not uncertainty:
        return f"{significant(value, 17)} ± 0"
    size = context(2).plus(uncertainty)
    place = size.adjusted() - 1
    held = len(value.as_tuple().digits)
    wide = context(held + 4)
    if value.adjusted() - place >= held and value:  # it is not known to that place
        return f"{significant(value, held)} ± {significant(size, 2)}"
    value, size = (wide.quantize(part, wide.scaleb(1, place)) for part in (value, size))
    value = wide.plus(value)  # no -0
    exponent = max(value.adjusted(), size.adjusted()) if value else size.adjusted()
    if exponent > -5 and (place <= 0 or exponent < 5):
        return f"{value:f} ± {size:f}"
    return f"({wide.scaleb(value, -exponent):f} ± {wide.scaleb(size, -exponent):f})e{exponent}"
