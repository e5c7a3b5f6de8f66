"""The columns of a table that were not read: a remark is harmless, a misspelling is not."""

from collections.abc import Mapping
from difflib import get_close_matches

from hullwise.errors import Problem
from hullwise.files.tables import Table
from hullwise.files.tables.header import folded, labels_of

_NEAR = 0.82  # one slip in six letters; "notes" and "remarks" resemble nothing that closely
_LISTED = 12


def spare_columns(table: Table, known: Mapping[str, str]) -> tuple[list[Problem], list[Problem]]:
    """An error for each header that nearly is a known one, and one warning that names the rest.

    `known` gives, for each header that could be read, the spelling to suggest.
    """
    spellings = {folded(header): suggestion for header, suggestion in known.items()}
    errors, unused = [], []
    for header in table.others:
        names = [folded(label.name) for label in labels_of(header)]
        close = [hit for name in names for hit in get_close_matches(name, spellings, 1, _NEAR)]
        if close and spellings[close[0]] not in table.columns:
            message = (
                f"unknown column. Did you mean '{spellings[close[0]]}'? "
                "If it is only a remark, start its header with 'Note'."
            )
            errors.append(table.problem(header, message))
        elif not folded(header).startswith("note"):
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
