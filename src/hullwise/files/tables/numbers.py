"""Numbers as people spell them: either decimal mark, thousands separators, a unit behind."""

import re
from typing import NamedTuple

_SIGNS = str.maketrans("−–\xa0\u202f\u2009’０１２３４５６７８９．，－＋％", "--   '0123456789.,-+%")
_PLAIN = re.compile(r"-?\d+(?:([.,])(?:\d\d?|\d{4,}))?", re.ASCII)
_PARTS = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?)(?:(?P<before>[$€£¥]|[A-Z]{3}(?= )) ?)?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][-+]?\d{1,3})?"
    r" ?(?P<after>[^\d\s().,+-][^()]{0,14})?(?(open)\))",
    re.ASCII,
)


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{separator} '])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}" if mark == "." else "(?!)"
    return re.compile(rf"(?:\d*|{grouped}|{lakhs})(?:[{mark}]\d*)?")


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_TO_POINT = str.maketrans("", "", ", '")
_FROM_COMMA = str.maketrans(",", ".", ". '")


class Spelling(NamedTuple):
    """What a text is worth with each decimal mark; None where it is no number with that mark."""

    point: float | None
    comma: float | None
    unit: str = ""


def spelling(text: str) -> Spelling | None:
    if len(text) > 60:
        return None
    if plain := _PLAIN.fullmatch(text):  # nearly every cell, at a fifth of the cost
        mark, number = plain[1], float(text.replace(",", "."))
        return Spelling(None if mark == "," else number, None if mark == "." else number)
    match = _PARTS.fullmatch(text.translate(_SIGNS))
    if not match:
        return None
    signs = ("-" if match["open"] else "") + match["sign"] + match["late_sign"]
    if len(signs) > 1 or (match["before"] and match["after"]):
        return None
    if match["open"] and not match["before"]:
        return None  # an accountant's minus, or a doubtful value
    digits, exponent = match["digits"], match["exponent"] or ""
    point = comma = None
    if _WITH_POINT.fullmatch(digits) and not (exponent and "," in digits):
        point = float(signs + digits.translate(_TO_POINT) + exponent)
    if _WITH_COMMA.fullmatch(digits) and not (exponent and "." in digits):
        comma = float(signs + digits.translate(_FROM_COMMA) + exponent)
    if point is None and comma is None:
        return None
    return Spelling(point, comma, match["before"] or match["after"] or "")
