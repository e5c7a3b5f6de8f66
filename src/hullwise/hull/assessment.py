"""Everything that hullwise says about one section, as one record."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array
from hullwise.display import Displayed
from hullwise.errors import InputError, Problem
from hullwise.hull.ageing import CollapseCurve, collapse_against_age
from hullwise.hull.checks import Check, rule_checks
from hullwise.hull.collapse import (
    annual_collapse_probability,
    collapse_probability_by_mode,
    either_mode,
    model_factors,
)
from hullwise.hull.condition import Condition, condition_of
from hullwise.hull.doubts import defaults_used
from hullwise.hull.girder import Girder, section_properties
from hullwise.hull.loads import GirderLoads, girder_loads
from hullwise.hull.members import GROUPS
from hullwise.hull.modes import MODES, ByMode
from hullwise.hull.section import Section
from hullwise.hull.surface import ResponseSurface, fit_response_surface
from hullwise.hull.ultimate import ultimate_moments
from hullwise.sources import Default
from hullwise.version import STAMP

SEED = 0


@dataclass(frozen=True)
class Strength:
    """Of one state of the section, in the units of `girder.Properties`."""

    area: float
    neutral_axis: float
    inertia: float
    deck_modulus: float
    bottom_modulus: float
    plastic_moment: float
    ultimate_moment: ByMode[float]

    @classmethod
    def of(cls, girder: Girder) -> Self:
        properties = {k: float(v) for k, v in asdict(section_properties(girder)).items()}
        return cls(**properties, ultimate_moment=ByMode(*map(float, ultimate_moments(girder))))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"ultimate_moment": self.ultimate_moment._asdict()}


@dataclass(frozen=True, eq=False)
class Assessment(Displayed):
    section: Section
    condition: Condition
    girder: Girder
    """In that condition, as are `strength`, `checks` and `annual_pf`."""
    strength: Strength
    as_built: Strength
    loads: GirderLoads | None
    checks: tuple[Check, ...]
    annual_pf: ByMode[Array] | None
    collapse: CollapseCurve | None
    surface: ResponseSurface | None
    defaults: tuple[Default, ...]
    warnings: tuple[Problem, ...] = ()
    files: tuple[Path, ...] = ()
    """Those that the section was read from."""

    @property
    def wastage(self) -> dict[str, float]:
        """The mean loss [mm] of the plating of each group that has any."""
        means = self.girder.group_means(self.condition.loss[:, 0])
        return {GROUPS[index]: float(means[index]) for index in np.unique(self.girder.group)}

    def ultimate_moments(self, wastage: ArrayLike) -> ByMode[Array]:
        """kN·m, under `wastage` [mm] of the as-built section, with the groups on its last axis."""
        return ultimate_moments(Girder.of(self.section), wastage)

    def collapse_probability(
        self,
        wastage: ArrayLike,
        *,
        capacity_score: ArrayLike | None = None,
        wave_score: ArrayLike | None = None,
    ) -> Array:
        """In a year, under such a wastage, by a response surface.

        A standard normal score fixes that model uncertainty, which is otherwise integrated over.
        """
        if self.loads is None:
            raise InputError("the section has no loads. Add its `ship` or its `loads`.")
        capacity, wave = model_factors(
            self.loads,
            capacity_score=0 if capacity_score is None else capacity_score,
            wave_score=0 if wave_score is None else wave_score,
        )
        return annual_collapse_probability(
            wastage,
            self._as_built_surface,
            self.loads,
            capacity_factor=None if capacity_score is None else capacity,
            wave_factor=None if wave_score is None else wave,
        )

    @cached_property
    def _as_built_surface(self) -> ResponseSurface:
        return fit_response_surface(Girder.of(self.section))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data = {**STAMP, "name": self.section.name, **self.strength.to_dict()}
        data |= {"condition": self.condition.basis, "age": self.section.age}
        data |= {"wastage": self.wastage, "as_built": self.as_built.to_dict()}
        data["elements"] = int(self.girder.count.sum())
        if self.loads and self.annual_pf:
            data["loads"] = {
                "still_water": self.loads.still_water._asdict(),
                "wave": self.loads.wave._asdict(),
                "sea_area_factor": self.loads.sea_area_factor,
            }
            data["annual_pf"] = float(either_mode(self.annual_pf))
            data["annual_pf_by_mode"] = _lists(self.annual_pf)
        data["checks"] = [asdict(check) | {"passed": check.passed} for check in self.checks]
        if curve := self.collapse:
            data["collapse"] = {
                "ages": curve.ages.tolist(),
                "annual_pf": curve.annual_pf.tolist(),
                "annual_pf_by_mode": _lists(curve.by_mode),
                "sampling_error": curve.sampling_error.tolist(),
                "extrapolated": curve.extrapolated.tolist(),
                "seed": SEED,
            }
        if self.surface:
            data["response_surface"] = _surface_json(self.surface)
        data["defaults"] = [default.to_dict() for default in self.defaults]
        return data | {"warnings": [str(warning) for warning in self.warnings]}


def _lists(values: ByMode[Array]) -> dict[str, Any]:
    return {mode: value.tolist() for mode, value in zip(MODES, values, strict=True)}


def _surface_json(surface: ResponseSurface) -> dict[str, Any]:
    """With the coefficients for wastage in mm."""
    limits = surface.limits
    data: dict[str, Any] = {"groups": GROUPS, "limits": np.nan_to_num(limits, posinf=0).tolist()}
    for mode, fit, error in zip(MODES, surface.quadratics, surface.errors, strict=True):
        data[mode] = {
            "constant": fit.constant,
            "linear": (fit.linear / limits).tolist(),
            "square": (fit.square / np.outer(limits, limits)).tolist(),
            "mean_error": error.mean,
            "worst_error": error.worst,
            "held_out_states": error.states,
        }
    return data


def assess(
    section: Section, *, wastage: ArrayLike | None = None, with_surface: bool = False
) -> Assessment:
    """Strength, checks and collapse probability, as far as the section's keys allow.

    `wastage` [mm] by group replaces the condition that its age and gaugings give. The response
    surface is fitted where the curve against age needs it, or `with_surface`.
    """
    new = Girder.of(section)
    condition = condition_of(section, new, wastage)
    _refuse_total_loss(section, new, condition)
    worn = new.thinned(condition.loss)
    strength = Strength.of(worn)
    loads = girder_loads(section.ship, section.loads)
    checks: tuple[Check, ...] = ()
    annual_pf, curve, surface = None, None, None
    if loads:
        annual_pf = collapse_probability_by_mode(strength.ultimate_moment, loads)
        if section.ship:
            checks = rule_checks(section, section.ship, new, loads, condition)
        if section.corrosion or section.gaugings:
            today = condition if wastage is None else condition_of(section, new)
            curve = collapse_against_age(section, new, loads, today, np.random.default_rng(SEED))
            surface = curve.surface
    if with_surface and surface is None:
        surface = fit_response_surface(worn if condition.gauged.any() else new)
    as_built = Strength.of(new) if condition.loss.any() else strength
    result = Assessment(
        section,
        condition,
        worn,
        strength,
        as_built,
        loads,
        checks,
        annual_pf,
        curve,
        surface,
        defaults_used(section),
    )
    return replace(result, warnings=tuple(map(Problem, _reservations(result))))


def _refuse_total_loss(section: Section, girder: Girder, condition: Condition) -> None:
    gone = np.flatnonzero(condition.loss[:, 0] >= girder.thickness)
    if condition.basis == "given wastage" and len(gone):
        plate = section.plates[gone[0]]
        message = (
            f"{condition.loss[gone[0], 0]:g} mm leaves nothing of '{plate.name}', which is "
            f"{plate.thickness:g} mm thick. Give the loss in mm, not in per cent."
        )
        raise InputError(Problem(message, key="wastage", more=len(gone) - 1))


def _reservations(result: Assessment) -> Iterator[str]:
    """Where the numbers are less good than the manual says."""
    if result.loads is None and result.section.corrosion:
        yield "the probability of collapse needs 'ship' or 'loads'. Add one to get it."
    if result.loads and not result.section.ship:
        ratio = max(np.array(result.loads.wave) / result.as_built.ultimate_moment)
        if not 0.05 <= ratio <= 2:
            yield f"the wave moment is {ratio:.2g} times the ultimate. Check that it is in kN·m."
    if surface := result.surface:
        mean = max(error.mean for error in surface.errors)
        worst = max(error.worst for error in surface.errors)
        if mean > 0.02 or worst > 0.05:
            yield (
                f"the response surface fits poorly (mean error {mean:.1%}, worst {worst:.1%}). "
                "Check the ages that matter by giving their wastage."
            )
    if curve := result.collapse:
        for shares, limit, what in (
            (curve.extrapolated, 0.25, "a quarter of the probability comes from wastage beyond "
             "the limits of the response surface"),
            (curve.sampling_error, 0.1, "10 % of the probability may be sampling error"),
        ):  # fmt: skip
            if len(ages := curve.ages[shares > limit]):
                yield (
                    f"first at age {ages[0]:g}, over {what}. Take it as an order of magnitude, "
                    "and check the spread of the corrosion rates."
                )
