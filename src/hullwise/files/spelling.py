"""Names and headers as people type them: letter case is harmless, a misspelling is not."""

import unicodedata
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from hullwise.errors import Problem
from hullwise.files.tables import Table
from hullwise.files.tables.header import folded, labels_of

_NEAR = 0.82  # about one slip in six letters
_TELLING = 9  # letters: a name this long does not stand inside another header by chance
_LISTED = 12


def as_spelt_in(names: Collection[str], given: str) -> str:
    """The name as `names` spell it, where only letter case and spacing differ."""
    if given in names:
        return given
    key = name_key(given)
    alike = [name for name in names if name_key(name) == key]
    return alike[0] if len(alike) == 1 else given


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing, or how accents are stored."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def spare_columns(table: Table, absent: Mapping[str, str]) -> tuple[list[Problem], list[Problem]]:
    """Of the columns that were not read: an error for each near miss, and a warning for the rest.

    `absent` gives, for each header that could have been read, the spelling to suggest.
    """
    spellings = {folded(header): suggestion for header, suggestion in absent.items()}
    errors, unused = [], []
    for header in table.others:
        if folded(header).startswith("note"):
            continue
        names = [folded(label.name) for label in labels_of(header)]
        close = [hit for name in names for hit in get_close_matches(name, spellings, 1, _NEAR)]
        close += [name for name in spellings if len(name) >= _TELLING and name in folded(header)]
        if close:
            message = (
                f"unknown column. Did you mean '{spellings[close[0]]}'? "
                "If it is only a remark, start its header with 'Note'."
            )
            errors.append(table.problem(header, message))
        else:
            unused.append(header)
    if not unused:
        return errors, []
    listed = ", ".join(f"'{header}'" for header in unused[:_LISTED])
    more = f" and {len(unused) - _LISTED} more" if len(unused) > _LISTED else ""
    message = (
        f"these columns were not used: {listed}{more}. Rename any that should count; "
        "a header that starts with 'Note' is passed over without this warning."
    )
    return errors, [table.problem(None, message)]
