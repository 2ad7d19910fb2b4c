"""Cells that hold a date or a time, as ISO 8601 and workbooks write them."""

import re

TIME = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]{1,18})?)?"
_ZONE = r"Z|UTC|[-+][0-9]{2}(?::?[0-9]{2})?"
DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{4}/[0-9]{2}/[0-9]{2}"
_DATE = re.compile(
    rf"(?:{DAY})(?:[T ]{TIME} ?(?:{_ZONE})?)?|[0-9]{{4}}-(?:0[1-9]|1[0-2])"
    rf"|(?:[0-9]{{1,9}} days?,? )?[0-9]{{0,6}}{TIME}"
)


def is_date(cell: str) -> bool:
    """Or a month, a time of day, or a duration."""
    return _DATE.fullmatch(cell) is not None
