import pycountry
import pytest

from hullwise.fleet.spellings import class_society, flag_code, ship_type


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("container ship", "CONTAINERSHIP|container_ship|Container Ship (Fully Cellular)|353"),
        ("bulk carrier", "Bulker|bulk_carrier|BulkCarrier|Ore Carrier|Capesize"),
        ("general cargo ship", "general_cargo|Multi-purpose|Break bulk|General cargo/container"),
        ("oil tanker", "VLCC|Products Tanker|Oil tanker|MR"),
        ("chemical tanker", "Oil/Chemical Tanker|NLSTanker"),
        ("gas carrier", "LNG Tanker|Gas carrier|LPG/Chemical"),
        ("passenger ship", "Ro-Pax|Passenger/Ro-Ro Ship (Vehicles)|Cruise|60"),
        ("offshore unit", "FPSO, Oil|Drillship"),
        ("other", "Offshore Tug/Supply Ship|Oil recovery vessel|Tank Cleaning Vessel"),
        ("unknown", "Zeppelin|12345"),
    ],
)
def test_types(kind, labels):
    assert {label: ship_type(label) for label in labels.split("|")} == dict.fromkeys(
        labels.split("|"), kind
    )


def test_every_iso_name_and_code():
    for country in pycountry.countries:
        for text in (country.name, country.name.upper(), country.alpha_2.lower(), country.alpha_3):
            assert flag_code(text) == country.alpha_2


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Portugal (MAR) (PMD)", "PT"),
        ("China (Hong Kong)", "HK"),
        ("Isle of Man, UK", "IM"),
        ("Korea (North)", "KP"),
        ("Korea", "KR"),
        ("St.Kitts & Nevis", "KN"),
        ("Congo, Republic of the", "CG"),
        ("Dominican Republic", "DO"),
        ("N/A", None),
        ("Panama / Liberia", None),
        ("Republic", None),
    ],
)
def test_flags(text, code):
    assert flag_code(text) == code


def test_class_societies():
    names = ("DNV-GL", "Lloyds Register (IACS)", "Class NK", "Some  Bureau")
    assert list(map(class_society, names)) == ["DNV", "LR", "NK", "Some Bureau"]
