"""Units in headers and cells. The factors are exact by definition (NIST SP 811)."""

import re
import unicodedata

_INCH = 25.4
_POUND_FORCE = 4.4482216152605
_DAY = 1 / 365.25

# By dimension: the size of each unit in hullwise's own, and its spellings.
_TABLE = {
    "length": {
        1.0: "mm millimetre millimetres millimeter millimeters",
        1e-3: "μm um micron microns",
        10.0: "cm",
        1e3: "m metre metres meter meters mtr mtrs",
        _INCH: 'in inch inches "',
        _INCH / 1000: "mil mils thou",
        _INCH * 12: "ft foot feet",
    },
    "time": {
        1.0: "year years yr yrs y a annum",
        1 / 12: "month months mo mth mths",
        7 * _DAY: "week weeks wk",
        _DAY: "day days d",
        _DAY / 24: "hour hours h hr hrs",
    },
    "stress": {
        1.0: "mpa n/mm2",
        1e-6: "pa n/m2",
        1e-3: "kpa kn/m2",
        1e3: "gpa",
        _POUND_FORCE / _INCH**2: "psi",
        1e3 * _POUND_FORCE / _INCH**2: "ksi",
        9.80665: "kgf/mm2",
    },
    "mass": {1.0: "t tonne tonnes mt ton tons", 1e-3: "kg"},
    "moment": {1.0: "knm", 1e-3: "nm", 1e3: "mnm", 1e6: "gnm"},
    "area": {1.0: "mm2", 100.0: "cm2", 1e6: "m2", _INCH**2: "in2"},
    "angle": {1.0: "deg degree degrees °"},
    "voltage": {1.0: "mv", 1e3: "v volt volts"},
    "level": {1.0: "db"},
    "ratio": {1.0: "- fraction", 0.01: "% percent pct"},
    "cycles": {1.0: "cycle cycles", 1e3: "kcycles kilocycles", 1e6: "mcycles megacycles"},
}
_UNITS = {
    name: (dimension, size)
    for dimension, sizes in _TABLE.items()
    for size, names in sizes.items()
    for name in names.split()
}
_CURRENCY = re.compile(
    r"(us)?[$€£¥]|usd|eur|gbp|nok|dkk|sek|jpy|cny|rmb|krw|sgd|aud|cad|chf|inr|brl|hkd|aed"
)
_SCALE = re.compile(
    rf"000|thousand|million|billion|\b(mio|mln|bn|k)\b|10\^|1e\d|\b[km] ?({_CURRENCY.pattern})"
    rf"|({_CURRENCY.pattern}) ?[km]\b"
)


def _measure(unit: str) -> tuple[str, float] | None:
    text = unicodedata.normalize("NFKC", unit).lower().replace(" per ", "/")
    text = re.sub(r"[\s.·*^]|(?<=n)-(?=m)", "", {"mpy": "mil/y"}.get(text, text))
    if text in _UNITS:
        return _UNITS[text]
    above, _, below = text.partition("/")
    top = _UNITS.get(above) or (("ratio", 1.0) if above in ("", "1") else None)
    if top and below in _UNITS:
        return f"{top[0]}/{_UNITS[below][0]}", top[1] / _UNITS[below][1]
    return None


def is_currency(text: str) -> bool:
    return _CURRENCY.fullmatch(text.strip().lower()) is not None


def is_unit(text: str) -> bool:
    return _measure(text) is not None or is_currency(text)


def factor(given: str, wanted: str | None) -> float | None:
    """What turns a number in `given` into one in `wanted`; None if nothing does.

    A column that has no unit takes percentages as fractions, and money and hullwise's own
    units as they are.
    """
    have = _measure(given)
    if wanted is None:
        if have is None:
            return None if _SCALE.search(given.lower()) else 1.0
        if have[0] in ("ratio", "ratio/time", "cycles", "cycles/time"):
            return have[1]
        return 1.0 if have[1] == 1.0 else None  # not m, which may be metres or millions
    if given.casefold() == wanted.casefold():
        return 1.0
    want = _measure(wanted)
    return have[1] / want[1] if have and want and have[0] == want[0] else None
