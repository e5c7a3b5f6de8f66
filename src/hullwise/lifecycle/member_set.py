"""A member set: members with the same model, costs and loading."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.registry import AnyDeterioration
from hullwise.inspection.methods import Access
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.clock import Moment
from hullwise.schema import Count, Model, Name, NonNegative, Positive, Probability, refuse

Limit = Annotated[Probability, Field(gt=0)]


class Catastrophe(Model):
    """The worse outcome that a failure may have."""

    probability: Probability
    """The chance that a failure is a catastrophe."""
    cost: NonNegative
    """currency: of a catastrophe, in place of that of the failure."""


class Failure(Model):
    """What a member's failure costs, and what becomes of the member."""

    cost: NonNegative
    """currency: of one failure that is no catastrophe."""
    catastrophe: Catastrophe | None = None
    """The worse outcome that a failure may have."""
    afterwards: Literal["out", "renewed", "hidden"] = "out"
    """The member takes no further part, is replaced, or stays failed until it is inspected."""

    @property
    def expected_cost(self) -> float:
        if self.catastrophe is None:
            return self.cost
        chance = self.catastrophe.probability
        return (1 - chance) * self.cost + chance * self.catastrophe.cost


class Target(Model):
    """Limits on the failure probability of each member."""

    annual_pf: Limit | None = None
    """The highest chance of a failure in any year."""
    cumulative_pf: Limit | None = None
    """The highest chance of a failure from today to the end of the service life."""
    interval_pf: Limit | None = None
    """The same from one inspection of the set to the next, today and the end counting as such."""
    basis: Literal["expected", "no_repair"] = "expected"
    """`annual_pf` is averaged over what inspections may find, or is given that none is repaired."""

    @property
    def limits(self) -> dict[str, float]:
        """Each limit, by the name of the curve that it bounds."""
        annual = "annual_pf" if self.basis == "expected" else "annual_pf_if_no_repair"
        given = {
            annual: self.annual_pf,
            "cumulative_pf": self.cumulative_pf,
            "interval_pf": self.interval_pf,
        }
        return {curve: limit for curve, limit in given.items() if limit is not None}


class Design(Model):
    """An alternative way to build the members, such as a thicker plate or a better coating."""

    cost: NonNegative
    """currency: per member, paid today."""
    deterioration: AnyDeterioration
    """The keys that differ from the set's own model, or a whole other model."""


class RequiredInspection(Model):
    """An inspection that is booked or that rules demand: at `time`, or from then `until`."""

    time: Moment
    """years: the time, or the start of the window, since entry into service or as a date."""
    until: Moment | None = None
    """years: the end of the window, given in the same way."""
    method: Name | None = None
    """The method that must be used. Default: any."""


def _has_own_limit(repair: Repair) -> bool:
    return repair.above is not None and "above" in repair.model_fields_set


def _limited(repair: Repair, model: Deterioration | None) -> Repair:
    """The repair, from the plate's allowed wastage on unless it states its own limit."""
    plate = model.plate_thickness() if model else None
    if plate is None or _has_own_limit(repair):
        return repair
    limited = repair.model_copy(update={"above": plate.allowed_wastage})
    # It stays unset, so that it follows the plate when a copy of the set changes that.
    limited.model_fields_set.discard("above")
    return limited


class MemberSet(Model):
    """Members with the same model, costs and loading."""

    count: Count = 1
    """How many members there are."""
    methods: tuple[Name, ...] | None = None
    """The methods that a plan may use on the set. Default: all."""
    access: dict[Name, Access] = Field(default_factory=dict)
    """What differs about a method on this set, by the method's name."""
    deterioration: AnyDeterioration
    """How the damage grows, and when a member fails."""
    correlation: Annotated[Probability, Field(le=0.99)] = 0.0
    """Between the lives of the members as built, as normal scores, through one shared factor."""
    repair: Repair
    """What follows a detection."""
    repair_options: dict[Name, Repair] = Field(default_factory=dict)
    """Other repairs that a plan may choose at each inspection, by name."""
    threshold_options: tuple[NonNegative, ...] = ()
    """mm: other values of `above` that a plan may choose at each inspection."""
    designs: dict[Name, Design] = Field(default_factory=dict)
    """Other ways to build the members that a plan may choose, by name."""
    failure: Failure
    """What a member's failure costs, and what becomes of the member."""
    target: Target = Target()
    """Limits on the failure probability of each member."""
    max_interval: Positive | None = None
    """years: the longest that the set may go without inspection."""
    required: tuple[RequiredInspection, ...] = ()
    """Inspections that every plan must hold."""

    @model_validator(mode="before")
    @classmethod
    def _complete_variants(cls, data: Any) -> Any:
        """A design's or a repair's model names only the keys that differ from the set's."""
        if not isinstance(data, Mapping) or not isinstance(data.get("deterioration"), Mapping):
            return data

        def complete(variant: Any) -> Any:
            own = variant.get("deterioration") if isinstance(variant, Mapping) else None
            if not isinstance(own, Mapping) or "model" in own:
                return variant
            return {**variant, "deterioration": {**data["deterioration"], **own}}

        changes = {"repair": complete(data["repair"])} if "repair" in data else {}
        for key in ("designs", "repair_options"):
            if isinstance(data.get(key), Mapping):
                changes[key] = {name: complete(each) for name, each in data[key].items()}
        return {**data, **changes}

    @field_validator("repair", "repair_options")
    @classmethod
    def _renew_plates_at_their_limit(cls, given: Any, info: ValidationInfo) -> Any:
        model = info.data.get("deterioration")
        if isinstance(given, Repair):
            return _limited(given, model)
        return {name: _limited(repair, model) for name, repair in given.items()}

    @model_validator(mode="after")
    def _check_one_limit(self) -> Self:
        """A repair has one limit, whichever design or renewed plate it meets."""
        plates = [plate for model in self.models if (plate := model.plate_thickness())]
        allowed = sorted({plate.allowed_wastage for plate in plates})
        if len(allowed) > 1 and not all(map(_has_own_limit, self.repairs)):
            message = (
                f"the set's plates allow from {allowed[0]:g} to {allowed[-1]:g} mm of wastage. "
                "Give each repair its `above`, and offer the other limits in threshold_options."
            )
            refuse([(("repair", "above"), message)])
        return self

    def model_for(self, design: str | None) -> Deterioration:
        return self.deterioration if design is None else self.designs[design].deterioration

    def repair_for(self, name: str | None, threshold: float | None) -> Repair:
        repair = self.repair if name is None else self.repair_options[name]
        return repair if threshold is None else repair.model_copy(update={"above": threshold})

    @property
    def repairs(self) -> list[Repair]:
        return [self.repair, *self.repair_options.values()]

    @property
    def models(self) -> list[Deterioration]:
        """Every model that a member of the set may come to follow."""
        repaired = [repair.deterioration for repair in self.repairs if repair.deterioration]
        return [self.deterioration, *(d.deterioration for d in self.designs.values()), *repaired]
