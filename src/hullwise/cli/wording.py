"""Moved to hullwise.reports.wording, which the reports share. Import it from there."""

from hullwise.reports.wording import *  # noqa: F403
