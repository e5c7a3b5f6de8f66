"""What makes the findings of a case invalid."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hullwise.schema import Fault

if TYPE_CHECKING:
    from hullwise.lifecycle.case import Case


def finding_faults(case: "Case") -> Iterator[Fault]:
    if case.findings:
        yield ("findings",), "this version cannot update on findings. Remove them."
