"""Where a value that the user did not give comes from."""

from dataclasses import asdict, dataclass
from typing import Any

ASSUMED = "assumed"


@dataclass(frozen=True)
class Default:
    """A value that hullwise supplied. Reports list these, the assumed ones first."""

    name: str
    value: float | str
    source: str
    """A citation, or text that starts with `assumed`."""
    unit: str = ""

    @property
    def assumed(self) -> bool:
        return self.source.startswith(ASSUMED)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"assumed": self.assumed}
