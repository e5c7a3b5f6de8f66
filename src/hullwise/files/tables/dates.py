"""Dates as people spell them, and as spreadsheets count them."""

import re
import unicodedata
from datetime import date, datetime, timedelta

from hullwise.files.tables.columns import DateOrder

_CENTURY_PIVOT = 60  # the two-digit year 59 is 2059, and 60 is 1960
_YEARS = range(1800, 2300)

# English, German, French, Spanish, Italian, Portuguese, Dutch and Scandinavian.
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_TIME = re.compile(
    r"(?:t|,? | at )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[.,]* ?")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|日")
_SHAPE = re.compile(r"(\d{1,4}|[a-z]+)[-/., 年]*?(\d{1,2}|[a-z]+)[-/., 月]*(\d{1,4})[. ]*")


def from_serial(number: float, date_1904: bool = False) -> datetime | None:
    """A spreadsheet's count of days. Excel's 1900 system holds a 29 February 1900."""
    if not 1 <= number < 2_900_000:
        return None
    epoch = datetime(1904, 1, 1) if date_1904 else datetime(1899, 12, 30 if number > 60 else 31)
    return epoch + timedelta(seconds=round(number * 86400))


def date_readings(text: str) -> dict[DateOrder | None, date]:
    """Each date that the text may mean, by the order that it takes. None: in any order."""
    if len(text) > 60:
        return {}
    text = unicodedata.normalize("NFKD", " ".join(text.lower().split()))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = _FILLER.sub("", _WEEKDAY.sub("", _TIME.sub("", text))).strip()
    if re.fullmatch(r"\d{8}", text):
        return _valid({None: (text[:4], text[4:6], text[6:])})
    parts = re.findall(r"\d+|[a-z]+", text)
    if len(parts) != 3 or not _SHAPE.fullmatch(text):
        return {}
    first, second, third = parts
    if first in _MONTHS:
        return _valid({None: (third, first, second)})
    if len(first) == 4:
        return _valid({None: (first, second, third)})
    if second in _MONTHS:
        return _valid({None: (third, second, first), "ymd": (first, second, third)})
    return _valid(
        {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
            "ymd": (first, second, third),
        }
    )


def _valid(spellings: dict[DateOrder | None, tuple[str, str, str]]) -> dict[DateOrder | None, date]:
    dates = {}
    for order, (year, month, day) in spellings.items():
        try:
            number = int(year)
            if len(year) == 2:
                number += 2000 if number < _CENTURY_PIVOT else 1900
            if number in _YEARS and len(day) <= 2:
                dates[order] = date(number, _MONTHS.get(month) or int(month), int(day))
        except ValueError:
            continue
    return dates
