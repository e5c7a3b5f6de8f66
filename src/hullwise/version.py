"""The version of the package."""

__version__ = "0.1.0"

STAMP = {"format": 1, "version": __version__}
"""What every JSON result starts with. Keys may be added to a format, but none removed."""
