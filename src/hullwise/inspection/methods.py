"""Ways to inspect: what each costs, and what it sees of a member's damage."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from hullwise.deterioration.model import Damage, DamageKind, SizeMeasure
from hullwise.inspection.detection import AnyPod, Constant, Pod
from hullwise.schema import Model, Name, NonNegative, Probability, refuse


class Method(Model):
    """A way to inspect. Without a PoD it is a gauging, which always gives a reading."""

    cost: NonNegative
    """currency: per member inspected."""
    pod: AnyPod | None = None
    """The probability of detection (PoD): a curve, or the name of a preset."""
    pod_by_damage: dict[DamageKind, AnyPod] | None = None
    """A curve for each kind of damage that the method sees. Kinds are found independently."""
    sizing_sd: NonNegative = 0.0
    """mm: measured size = size + Normal(0, sizing_sd)."""
    follow_up: Name | None = None
    """Each detection also pays this method's cost."""
    effectiveness: Probability = 1.0
    """Multiplies the PoD of each kind of damage."""
    false_alarm: Probability = 0.0
    """The chance of an indication where the PoD gives none. It is treated like any detection."""
    downtime_cost: NonNegative = 0.0
    """currency: paid once in each campaign that uses the method, on however many sets."""
    sample: Annotated[Probability, Field(gt=0)] = 1.0
    """The share of the set that is inspected first. A detection extends it to the whole set."""
    escalate_to: Name | None = None
    """After a detection anywhere in the set, all members without one get this method."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.pod and self.pod_by_damage:
            refuse([(("pod_by_damage",), "the method has a pod too. Give one of the two.")])
        if self.is_gauging and self.false_alarm:
            refuse([(("false_alarm",), "a gauging has none. Remove it, or give a pod.")])
        return self

    @property
    def is_gauging(self) -> bool:
        return self.pod is None and not self.pod_by_damage

    @property
    def escalates(self) -> bool:
        return self.sample < 1 or self.escalate_to is not None

    def pod_for(self, damage: Damage) -> Pod | None:
        """None for what a gauging reads, and for damage that the method has no curve for."""
        if self.is_gauging and not damage.gauged:
            return Constant(model="constant", probability=0)
        if self.pod_by_damage:
            return self.pod_by_damage.get(damage.kind) if damage.kind else None
        return self.pod


class Access(Model):
    """What differs about a method on one member set."""

    cost: NonNegative | None = None
    """currency: per member inspected. Default: the method's."""
    pod: AnyPod | None = None
    """The PoD. Default: the method's."""
    sizing_sd: NonNegative | None = None
    """mm: the standard deviation of a measured size. Default: the method's."""
    effectiveness: Probability | None = None
    """Multiplies the PoD. Default: the method's."""

    def applied_to(self, method: Method) -> Method:
        changes = {key: value for key, value in self if value is not None}
        return method.model_copy(update=changes | ({"pod_by_damage": None} if self.pod else {}))


def size_ratio(
    model: SizeMeasure | None, curve: SizeMeasure | None, aspect_ratio: float | None
) -> float | None:
    """Size as the PoD curve measures it over size as the model does; None if that is unknown."""
    if model is None or curve is None or model == curve:
        return 1.0
    if aspect_ratio is None or "wastage" in (model, curve):
        return None
    return 2 / aspect_ratio if curve == "length" else aspect_ratio / 2
