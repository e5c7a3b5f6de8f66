"""Lets results show themselves in a notebook, though the layers that make them cannot draw.

The package's top level, which stands above every layer, registers the viewer.
"""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Protocol


class Viewer(Protocol):
    def html_of(self, record: object) -> str: ...

    def charts_of(self, record: object) -> Mapping[str, Any]: ...


class Displayed:
    """A record that shows as tables, and offers the charts of its report."""

    viewer: ClassVar[Callable[[], Viewer]]
    """Loads the viewer, on first use."""

    def charts(self) -> Mapping[str, Any]:
        """By name. Each shows in a notebook, and has `save(path)` and `draw()`."""
        return Displayed.viewer().charts_of(self)

    def _repr_html_(self) -> str:
        return Displayed.viewer().html_of(self)
