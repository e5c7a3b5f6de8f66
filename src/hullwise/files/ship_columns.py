"""The columns of a ship list, and what their cells may hold."""

import re
from collections.abc import Callable
from typing import Any

from hullwise.errors import unknown
from hullwise.files.tables import Column, Kind
from hullwise.fleet.spellings import class_society, folded


def column(name: str, kind: Kind, synonyms: str = "", unit: str | None = None) -> Column:
    """A column whose synonyms are written in one string, between commas."""
    return Column(name, kind, tuple(filter(None, map(str.strip, synonyms.split(",")))), unit=unit)


def _past(name: str, *nouns: str) -> Column:
    forms = ("{} 36m", "{} 36 months", "{} in 36 months", "{} last 36 months", "{} 3 years")
    spans = [f"{lead} {form.format(n)}" for n in nouns for form in forms for lead in ("", "total")]
    return column(name, "integer", ",".join([*spans, *(f"previous {n}" for n in nouns)]))


IMO = column("imo", "text", "imo number, imo no, imo nr, imo num, imo id, lrimo, lr imo ship no")
NAME = column("name", "text", "ship name, vessel name, name of ship, name of vessel, ship, vessel")
TYPE = column(
    "type",
    "text",
    "ship type, vessel type, type of ship, type of vessel, type name, vessel category, category",
)
BUILT = column(
    "year_built",
    "number_or_text",
    "built, year of build, build year, built year, yob, date of build, date built, build date, "
    "delivery date, delivered, delivery year, year of construction, construction year, "
    "keel laid, keel laying date, blt, baujahr, year",
)
AGE = column("age", "number", "ship age, vessel age", "years")
FLAG = column(
    "flag", "text", "flag state, ship flag, vessel flag, flag name, flag code, registry, country"
)
GT = column("gt", "integer", "gross tonnage, gross tonnage gt, gross tons, grt, gross, tonnage")
DWT = column(
    "dwt", "integer", "deadweight, deadweight dwt, summer dwt, deadweight tonnage, sdwt, tdw"
)
CLASS = column(
    "class",
    "text",
    "class society, classification society, classification, recognised organisation, "
    "recognized organization, recognised organisation ro, recognized organization ro, ro",
)
MANAGER = column("manager", "text", "ism manager, ship manager, ism company, doc holder, company")
PAST_INSPECTIONS = _past("past_inspections", "inspections")
PAST_DETENTIONS = _past("past_detentions", "detentions")
PAST_DEFICIENCIES = _past("past_deficiencies", "deficiencies", "defficiencies")
COMPANY_PERFORMANCE = column("company_performance", "text", "manager performance")

COLUMNS = (
    IMO,
    NAME,
    TYPE,
    column("subtype", "text", "ship subtype, vessel subtype, detailed type, type detail"),
    BUILT,
    AGE,
    FLAG,
    GT,
    DWT,
    column("teu", "integer", "teu capacity, capacity teu, nominal teu, teus"),
    column(
        "length",
        "number",
        "loa, length overall, length oa, length loa, length overall loa, overall length, lbp, lpp",
        "m",
    ),
    column(
        "beam",
        "number",
        "breadth, breadth moulded, moulded breadth, breadth extreme, beam moulded, width",
        "m",
    ),
    column("length_beam", "text", "loa beam, loa x beam, length x beam, l x b, dimensions, size"),
    column(
        "draught", "number", "draft, design draught, summer draught, summer draft, max draught", "m"
    ),
    CLASS,
    MANAGER,
    column("owner_changes", "integer", "changes of owner, ownership changes, changes of ownership"),
    column("trade_area", "text", "trading area, trade, route, area of operation"),
    column("port_calls", "number", "port calls per year, annual port calls, calls per year"),
    column("cargo", "text", "cargo type, main cargo"),
    column("time_in_ballast", "number", "ballast time, ballast fraction, ballast share"),
    column("persons", "integer", "persons on board, pob, number of persons"),
    column("passengers", "integer", "passenger capacity, pax"),
    column("crew", "integer", "crew size"),
    column("life_saving_appliances", "text", "lsa, survival craft, lifeboat type, lifeboats"),
    column("davit_lifeboats", "number_or_text", "davit launched lifeboats"),
    column("free_fall_lifeboats", "number_or_text", "free fall lifeboat"),
    column("davit_liferafts", "number_or_text", "davit launched liferafts"),
    column("flag_list", "text", "flag performance, wgb list, wgb"),
    column("flag_audited", "yes_no", "imo audit, imo audited, flag imo audit"),
    column("class_performance", "text", "ro performance"),
    column("class_recognised", "yes_no", "class recognized, eu recognised, ro recognised"),
    COMPANY_PERFORMANCE,
    column(
        "last_inspection",
        "date",
        "last inspection date, date of last inspection, last psc, last psc inspection",
    ),
    PAST_INSPECTIONS,
    PAST_DETENTIONS,
    PAST_DEFICIENCIES,
    column("past_inspections_over_five", "integer", "inspections with more than 5 deficiencies"),
    column("overriding_factor", "yes_no"),
    column("unexpected_factor", "yes_no"),
)

SIZE_LIMITS = {
    "gt": (1, 700_000),
    "dwt": (1, 800_000),
    "teu": (1, 35_000),
    "length": (3, 500),
    "beam": (1, 130),
    "draught": (0.3, 35),
}
"""Beyond anything afloat."""

APPLIANCES = ("davit_lifeboats", "free_fall_lifeboats", "davit_liferafts")
_USUAL_NUMBER = dict(zip(APPLIANCES, (2, 1, 1), strict=True))


def choice(kind: str, meanings: dict[str, str]) -> Callable[[str], str]:
    """Reads one of the keys of `meanings`, or one of their other spellings between commas."""
    known = {word: key for key, words in meanings.items() for word in (key, *words.split(", "))}
    known.pop("", None)

    def read(text: str) -> str:
        if (meaning := known.get(folded(text))) is None:
            raise ValueError(unknown(kind, text[:60], meanings))
        return meaning

    return read


flag_list = choice(
    "flag list",
    {
        "white": "w, white list, high, high performance",
        "grey": "g, gray, grey list, gray list, medium, medium performance",
        "black": "b, black list, low, low performance",
    },
)
performance = choice(
    "performance",
    {level: f"{level} performance" for level in ("high", "medium", "low", "very low")},
)


def between(low: float, high: float, advice: str = "") -> Callable[[float], float]:
    def read(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g} is out of range. Give {advice or f'{low} to {high:,}'}.")
        return value

    return read


def _size(value: float) -> float | None:
    if value < 0:
        raise ValueError(f"{value:g} is negative. Give the size, or leave the cell empty.")
    return float(value) or None  # lists write 0 for unknown


def _length_beam(text: str) -> tuple[float | None, float | None]:
    number = r"\s*([0-9]{1,4}(?:[.,][0-9]{1,2})?|-)\s*m?\s*"
    if not (match := re.fullmatch(f"{number}[/xX×*]{number}", text[:60])):
        raise ValueError(f"'{text[:60]}' is not a length and a beam. Write them as 183 / 32.")
    length, beam = (None if x == "-" else _size(float(x.replace(",", "."))) for x in match.groups())
    return length, beam


def _carried(name: str) -> Callable[[float | str], int]:
    def read(value: float | str) -> int:
        if isinstance(value, str):
            answer = choice("answer", {"yes": "y, true, x", "no": "n, false, none"})(value)
            return _USUAL_NUMBER[name] if answer == "yes" else 0
        if value % 1:
            raise ValueError(f"{value:g} is not a whole number. Give one, or yes or no.")
        return int(between(0, 200)(value))

    return read


def _appliances(text: str) -> dict[str, int]:
    """From words such as "2 davit lifeboats; 1 davit liferaft". What is not named is not there."""
    counts = dict.fromkeys(APPLIANCES, 0)
    for part in re.split(r"[;,+/&|]|\band\b", text.lower()):
        words = folded(part)
        if words in ("", "none", "0") or re.search("rescue|throw|float", words):
            continue
        if "raft" in words:
            if "davit" not in words:
                continue  # thrown overboard: no launching gear to fail
            name = "davit_liferafts"
        elif re.search("free ?fall|fflb", words):
            name = "free_fall_lifeboats"
        elif re.search("davit|life ?boat|conventional|gravity", words) or words.isdecimal():
            name = "davit_lifeboats"
        else:
            raise ValueError(
                f"'{part.strip()[:60]}' is not a known appliance. Name davit lifeboats, "
                "free-fall lifeboats or davit liferafts."
            )
        number = re.search(r"^([0-9]{1,3})(?![0-9])|[ x]([0-9]{1,2})$", words)
        counts[name] += int(number[1] or number[2]) if number else _USUAL_NUMBER[name]
    return counts


def _lower(text: str) -> str:
    return " ".join(text.lower().split())


CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(SIZE_LIMITS, _size),
    **{name: _carried(name) for name in APPLIANCES},
    **dict.fromkeys(("persons", "passengers", "crew"), between(0, 15_000)),
    **dict.fromkeys(("past_inspections", "past_inspections_over_five"), between(0, 200)),
    "past_detentions": between(0, 200),
    "past_deficiencies": between(0, 5_000),
    "age": between(0, 250),
    "length_beam": _length_beam,
    "class": class_society,
    "owner_changes": between(0, 100),
    "trade_area": _lower,
    "cargo": _lower,
    "port_calls": between(0, 50_000),
    "time_in_ballast": between(0, 1, "a fraction from 0 to 1, or a percentage with its % sign"),
    "life_saving_appliances": _appliances,
    "flag_list": flag_list,
    "class_performance": performance,
    "company_performance": performance,
}
"""By column, what turns a cell's value into ours. Each raises ValueError with its reason."""
