"""The apostrophe that keeps a name in a CSV file from becoming a formula, number or date."""

import re

from hullwise.files.tables.grid import ERROR_VALUES

_AT_RISK = re.compile(
    r"""'*(?:
        \s*[=+\-@#＝＋－＠].*        # a formula or an error value
        | 0\d+ | \d{12,}            # would lose digits
        | \d+\.\d*0 | \d+[eE][+-]?\d+
        | \d{1,2}[-/]\d{1,4}        # would become a date
    )""",
    re.VERBOSE | re.DOTALL,
)


def _at_risk(text: str) -> bool:
    bare = text.lstrip("'")
    if bare.startswith("#"):
        return bare in ERROR_VALUES
    return _AT_RISK.fullmatch(text) is not None


def guarded(text: str) -> str:
    return "'" + text if _at_risk(text) else text


def unguarded(text: str) -> str | None:
    """The text behind our apostrophe or Excel's ="007", or None where there is neither."""
    if text.startswith("'") and _at_risk(text[1:]):
        return text[1:]
    match = re.fullmatch(r'="([^"]*)"', text)
    return match[1] if match else None
