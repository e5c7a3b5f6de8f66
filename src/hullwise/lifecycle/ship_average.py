"""The ship-average probability of detection of Hecht and An, equations 10 and 12."""

from dataclasses import dataclass

from hullwise.deterioration.model import DamageKind
from hullwise.inspection.detection import Constant
from hullwise.inspection.methods import Method
from hullwise.lifecycle.actions import Action, Look, Stage
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.cohorts import follow
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.life import DETECTIONS
from hullwise.lifecycle.plan import Choice, Plan
from hullwise.lifecycle.schedule import Visits, schedule_of

_KINDS: tuple[DamageKind, ...] = ("crack", "corrosion")
_PROBE = Choice("")  # no method of a case has an empty name


@dataclass(frozen=True)
class AveragePod:
    """The PoD of each damage in a campaign, summed over the members and divided by their number.

    A member adds nothing if it is undamaged, has failed, or its set is not inspected.
    """

    time: float
    crack: float
    corrosion: float


class _Probed(CompiledSet):
    """A set whose last inspection can be swapped for one that sees a single kind of damage."""

    _probe: Action

    def action(self, choice: Choice) -> Action:
        return self._probe if choice is _PROBE else super().action(choice)

    def found(self, visits: Visits, step: int, kind: DamageKind | None) -> float:
        """The expected number of members with a detection of this kind, or a hidden failure."""
        method = self.case.method_on(self.name, visits[step].method)
        curves = {each: Constant(model="constant", probability=0) for each in _KINDS}
        otherwise = Constant(model="constant", probability=float(method.is_gauging))
        seen = {
            damage.kind: method.pod_for(damage) or otherwise
            for damage in self.model.damages
            if kind and damage.kind == kind
        }
        probe = Method.model_validate(
            {"cost": 0, "pod_by_damage": curves | seen, "effectiveness": method.effectiveness}
        )
        repair = self.members.repair
        key = repr(("probe", probe.model_dump_json(), repair.model_dump_json()))
        self._probe = Action((Look((Stage(probe, 0.0),), repair, key),))
        before = {k: choice for k, choice in visits.items() if k < step}
        trace = follow(self, before | {step: _PROBE})
        return float(self.counts @ trace.yields[:, step, DETECTIONS])


def ship_average_pod(case: Case, plan: Plan) -> list[AveragePod]:
    """For each campaign, after the repairs of the earlier ones. False alarms do not count.

    A method that samples or escalates counts as its own curve on every member.
    """
    schedule = schedule_of(case, plan)
    found = {step: dict.fromkeys(_KINDS, 0.0) for step in sorted(schedule.steps)}
    for name, visits in schedule.visits.items():
        members = _Probed(case, name, schedule.designs.get(name), visits.values())
        hides = members.members.failure.afterwards == "hidden"
        for step in visits:
            failed = members.found(visits, step, None) if hides else 0.0
            for damage in members.model.damages:
                if damage.kind:
                    seen = members.found(visits, step, damage.kind)
                    found[step][damage.kind] += max(seen - failed, 0)
    count = sum(members.count for members in case.member_sets.values())
    return [
        AveragePod(float(case.clock.times[step]), by["crack"] / count, by["corrosion"] / count)
        for step, by in found.items()
    ]
