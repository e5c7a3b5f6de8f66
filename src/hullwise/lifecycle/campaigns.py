"""When campaigns may and must be held, and what each costs, as the case states it."""

from typing import Literal

from hullwise.lifecycle.clock import Moment
from hullwise.schema import Model, NonNegative


class Window(Model):
    """The step at `time`, or all steps from then `until`."""

    time: Moment
    until: Moment | None = None


class DatedCost(Window):
    cost: NonNegative


class Campaigns(Model):
    cost: NonNegative = 0.0
    """Paid once at each time at which anything is inspected."""
    required: tuple[Moment, ...] = ()
    """Held and paid for whatever the plan. Those in the past are ignored."""
    windows: tuple[Window, ...] = ()
    """Each must hold at least one campaign."""
    allowed: tuple[Window | Moment, ...] | None = None
    """The only times, or windows, for campaigns beside the required ones. Default: any."""
    costs: tuple[DatedCost, ...] = ()
    """Costs that differ from `cost`, such as at a docking that is due anyway. The last one wins."""
    preset: Literal["five_year_class"] | None = None
    """Adds the special and intermediate surveys of the class cycle."""
