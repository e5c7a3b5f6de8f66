"""Ship types, flags and class societies, however a list spells them."""

import re
import tomllib
import unicodedata
from enum import StrEnum
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, Literal

import pycountry

HullType = Literal["container ship", "general cargo ship", "bulk carrier", "tanker"]


class ShipType(StrEnum):
    CONTAINER = "container ship"
    GENERAL_CARGO = "general cargo ship"
    REEFER = "refrigerated cargo ship"
    CARGO = "cargo ship"
    """Of a kind that is not stated, as in AIS."""
    BULK = "bulk carrier"
    COMBINATION = "combination carrier"
    OIL_TANKER = "oil tanker"
    CHEMICAL_TANKER = "chemical tanker"
    TANKER = "tanker"
    """Of a kind that is not stated."""
    OTHER_TANKER = "other tanker"
    """Water, juice, wine and the like."""
    GAS_CARRIER = "gas carrier"
    PASSENGER = "passenger ship"
    RO_RO = "ro-ro cargo ship"
    OFFSHORE = "offshore unit"
    FISHING = "fishing vessel"
    NAVAL = "naval ship"
    OTHER = "other"
    UNKNOWN = "unknown"

    @property
    def hull(self) -> HullType | None:
        """The generic hull that stands for this type, if one does."""
        return _HULLS.get(self)


_HULLS: dict[ShipType, HullType] = {
    ShipType.CONTAINER: "container ship",
    ShipType.GENERAL_CARGO: "general cargo ship",
    ShipType.REEFER: "general cargo ship",
    ShipType.CARGO: "general cargo ship",
    ShipType.BULK: "bulk carrier",
    ShipType.COMBINATION: "tanker",
    ShipType.OIL_TANKER: "tanker",
    ShipType.CHEMICAL_TANKER: "tanker",
    ShipType.TANKER: "tanker",
    ShipType.OTHER_TANKER: "tanker",
}
_NOT_GIVEN = {"", "n a", "unknown", "not known", "not available", "null", "nan", "tbd", "tba"}
_FILLERS = {"the", "of", "and", "republic", "rep", "s", "flag", "islands", "island", "is", "sar"}
# A name such as "China (Hong Kong)" means the territory, which keeps its own register.
_PARENT_STATES = {"GB", "CN", "DK", "NL", "FR", "US", "NZ"}


@cache
def _spellings() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("spellings.toml").read_text("utf-8"))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower-case words, without accents or punctuation."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def not_given(text: str) -> bool:
    """Whether a cell only says that its value is unknown."""
    return len(text) < 20 and not text[-1:].isdigit() and folded(text) in _NOT_GIVEN


@lru_cache(maxsize=4096)
def ship_type(text: str) -> ShipType:
    """The type that a label or code means; UNKNOWN if it is not recognised."""
    words = folded(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", text[:200]))
    for kind, pattern in _spellings()["types"]:
        if re.search(rf"\b(?:{pattern})s?\b", words):
            return ShipType(kind)
    return ShipType.UNKNOWN


def _flag_key(name: str) -> str:
    words = ("saint" if word == "st" else word for word in folded(name).split())
    return " ".join(sorted(set(words) - _FILLERS))


@cache
def _flags() -> dict[str, str]:
    meanings: dict[str, set[str]] = {}
    for country in pycountry.countries:
        for attribute in ("name", "official_name", "common_name"):
            name = getattr(country, attribute, country.name)
            meanings.setdefault(_flag_key(name), set()).add(country.alpha_2)
    flags = {key: codes.pop() for key, codes in meanings.items() if len(codes) == 1}
    for code, names in _spellings()["flags"].items():
        flags |= {_flag_key(name): code for name in names}
    return flags


def _flag_by_code(text: str) -> str | None:
    code = folded(text).replace(" ", "")
    country = pycountry.countries.get(alpha_2=code) or pycountry.countries.get(alpha_3=code)
    return str(country.alpha_2) if country else _flags().get(code)


@lru_cache(maxsize=4096)
def flag_code(text: str) -> str | None:
    """The ISO 3166 two-letter code of a flag's name or code, if it is recognised."""
    if not_given(text) or len(text) > 200:
        return None
    if whole := _flags().get(_flag_key(text)) or _flag_by_code(text):
        return whole
    parts = [part for part in re.split(r"[()\[\],/]| - ", text) if part.strip()]
    # Names come before codes: in "Portugal (MAR)" the code is Madeira's register, not Morocco.
    for find in (lambda part: _flags().get(_flag_key(part)), _flag_by_code):
        if found := set(filter(None, map(find, parts))):
            found = found - _PARENT_STATES or found
            return found.pop() if len(found) == 1 else None
    return None


@cache
def flag_name(code: str) -> str:
    country = pycountry.countries.get(alpha_2=code)
    return str(getattr(country, "common_name", country.name)) if country else code


@cache
def _societies() -> dict[str, str]:
    return {
        folded(name).replace(" ", ""): short
        for short, names in _spellings()["class_societies"].items()
        for name in (short, *names)
    }


@lru_cache(maxsize=4096)
def class_society(text: str) -> str:
    """The usual abbreviation of a class society, or the text itself if it is not recognised."""
    for part in (text, *re.split(r"[()]", text)):
        if short := _societies().get(folded(part).replace(" ", "")):
            return short
    return " ".join(text.split())
