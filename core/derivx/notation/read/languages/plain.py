"""derivx's own notation, and that of textbooks."""

from derivx.notation.read.notation import Notation

_COMMENTS = r"#.*"
_RESPELLINGS = (
    (r"(?<=[0-9])%(?= *(?:[)\]*/,;]|$))", "％"),  # (1 + 5%)^t, where it can be no remainder
    (r"\.\s*\Z", ""),  # the full stop of the sentence that the formula stood in
)
PLAIN = Notation(
    "plain", "plain text", comments=_COMMENTS, respellings=_RESPELLINGS, respelled_at="%."
)
TEXTBOOK = PLAIN._replace(
    name="textbook", title="a textbook", first_index=1, splits_names=True, is_lent=False
)
