"""When campaigns may and must be held, and what each costs, as the case states it."""

from typing import Literal

from hullwise.lifecycle.clock import Moment
from hullwise.schema import Model, NonNegative


class Window(Model):
    """The step at `time`, or all steps from then `until`."""

    time: Moment
    """years: the time, or the start of the window, since entry into service or as a date."""
    until: Moment | None = None
    """years: the end of the window, given in the same way."""


class DatedCost(Window):
    """The cost of a campaign at a time or in a window."""

    cost: NonNegative
    """currency: in place of the usual cost of a campaign."""


class Campaigns(Model):
    """A campaign is a date on which the asset is opened up. All sets share its cost."""

    cost: NonNegative = 0.0
    """currency: paid once at each time at which anything is inspected."""
    required: tuple[Moment, ...] = ()
    """years: held and paid for whatever the plan. Those in the past are ignored."""
    windows: tuple[Window, ...] = ()
    """Each must hold at least one campaign."""
    allowed: tuple[Window | Moment, ...] | None = None
    """years: the only times, or windows, for campaigns beside the required ones. Default: any."""
    costs: tuple[DatedCost, ...] = ()
    """Costs that differ from `cost`, such as at a docking that is due anyway. The last one wins."""
    preset: Literal["five_year_class"] | None = None
    """Adds the special and intermediate surveys of the class cycle."""
