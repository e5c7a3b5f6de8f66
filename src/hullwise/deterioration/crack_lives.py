"""A crack with a life to initiation and a life of propagation, along a Paris curve."""

from collections.abc import Iterator
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.deterioration.chain import size_at
from hullwise.deterioration.defaults import source
from hullwise.deterioration.model import Damage, DamageKind, LimitState, Sampler, Values
from hullwise.deterioration.paris import Exponent, growth_integral, size_before
from hullwise.deterioration.paths import Family, PathModel
from hullwise.deterioration.stage_chain import LEAST_COV, MOST_COV, StageChain
from hullwise.deterioration.table import Request, Table
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Fault, Model, Positive, Probability, refuse
from hullwise.sources import Default

MAX_DEFECTS = 20


class InitialDefect(Model):
    """With this probability a new member is already cracked to this size [mm]."""

    size: Positive
    """mm: of the crack."""
    probability: Probability
    """The chance that a new member has it."""


class CrackLives(PathModel):
    """No crack until `initiation_life`; then growth to `critical_size` in `propagation_life`."""

    model: Literal["crack_lives"]
    initiation_life: Random
    """years: until there is a crack."""
    propagation_life: Random
    """years: from `initial_size` to `critical_size`."""
    initial_size: Positive
    """mm: the crack at initiation."""
    critical_size: Positive
    """mm: the crack at failure."""
    paris_exponent: Exponent = 3.0
    """It shapes the growth between the two sizes."""
    initial_defects: tuple[InitialDefect, ...] = ()
    """Cracks that a new member may have. They are mutually exclusive."""
    form: Literal["paths", "markov_chain"] = "paths"
    """`markov_chain` keeps only the mean and the spread of each life. It is for comparison."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        faults: list[Fault] = [
            ((key,), "the mean is negative. Give a value of 0 or more.")
            for key in ("initiation_life", "propagation_life")
            if getattr(self, key).expectation < 0
        ]
        if self.initial_size >= self.critical_size:
            message = f"{self.initial_size:g} is not below critical_size. Give a smaller size."
            faults.append((("initial_size",), message))
        if (total := sum(defect.probability for defect in self.initial_defects)) > 1 + 1e-9:
            message = f"the probabilities add up to {total:g}. Make them add up to 1 or less."
            faults.append((("initial_defects",), message))
        if (count := len(self.initial_defects)) > MAX_DEFECTS:
            message = f"there are {count:,}, over the limit of {MAX_DEFECTS}. Group like sizes."
            faults.append((("initial_defects",), message))
        if self.form == "markov_chain":
            faults += self._chain_faults()
        if faults:
            refuse(faults)
        return self

    def _chain_faults(self) -> Iterator[Fault]:
        remedy = "or remove `form`."
        for key in ("initiation_life", "propagation_life"):
            life: Distribution = getattr(self, key)
            mean, sd = life.expectation, life.standard_deviation
            if key == "initiation_life" and mean == sd == 0:
                continue
            if mean <= 0 or not LEAST_COV <= round(sd / mean, 9) <= MOST_COV:
                message = f"a chain of stages needs a cov of {LEAST_COV:g} to {MOST_COV:g}."
                yield (key,), f"{message} Give one, {remedy}"
        if any(not self.initial_size <= d.size < self.critical_size for d in self.initial_defects):
            message = "a chain has stages only from initial_size up to critical_size."
            yield ("initial_defects",), f"{message} Give sizes between them, {remedy}"

    def _chain(self) -> StageChain:
        return StageChain.of(
            self.initiation_life,
            self.propagation_life,
            [(self._progress(each.size), each.probability) for each in self.initial_defects],
            self._size,
        )

    @property
    def has_paths(self) -> bool:
        return self.form == "paths"

    def table(self, request: Request) -> Table:
        return super().table(request) if self.has_paths else self._chain().table(request.ages)

    def defaults(self) -> tuple[Default, ...]:
        if "paris_exponent" in self.model_fields_set:
            return ()
        return (Default("paris_exponent", self.paris_exponent, source("sn_fatigue", "m")),)

    def doubts(self) -> list[Fault]:
        message = (
            "a chain keeps only the mean and spread of each life, and can understate early "
            "failures many times over. Remove `form` for the exact model."
        )
        return [] if self.has_paths else [(("form",), message)]

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        keys = ("initiation_life", "propagation_life")
        return {key: getattr(self, key).scaled(factor) for key in keys}

    @property
    def damages(self) -> tuple[Damage, ...]:
        return (Damage("crack", self.critical_size, self.size_measure),)

    def _progress(self, size: float) -> float:
        """0 at the initial size and 1 at the critical size."""
        return 1 - self._remaining(size) / self._remaining(self.initial_size)

    def _remaining(self, size: float) -> float:
        return float(growth_integral(size, self.critical_size, m=self.paris_exponent))

    def families(self) -> list[Family]:
        def family(probability: float, initiation: Distribution, head_start: float) -> Family:
            return Family(
                probability,
                {
                    "propagation_life": self.propagation_life,
                    "initiation_life": initiation,
                    "head_start": Distribution.constant(head_start),
                },
            )

        cracked = [
            family(defect.probability, Distribution.constant(0), self._progress(defect.size))
            for defect in self.initial_defects
        ]
        sound = 1 - sum(each.probability for each in cracked)
        return [family(sound, self.initiation_life, 0), *cracked]

    def sizes(self, values: Values, age: Array) -> list[Array]:
        if not self.has_paths:
            return [size_at(values["left_at"], self._chain().sizes, age)]
        growing = age - np.maximum(values["initiation_life"], 0)
        progress = values["head_start"] + growing / np.maximum(values["propagation_life"], 1e-12)
        return [np.where(growing >= -1e-9, self._size(progress), 0.0)]

    def _size(self, progress: Array) -> Array:
        remaining = (1 - progress) * self._remaining(self.initial_size)
        return size_before(self.critical_size, remaining, m=self.paris_exponent)

    def age_at(self, values: Values, size: float) -> Array:
        start = np.maximum(values["initiation_life"], 0)
        if size <= 0:
            return start
        share = np.maximum(self._progress(size) - values["head_start"], 0)
        return np.asarray(start + share * np.maximum(values["propagation_life"], 0))

    def _with_defects(self, values: Values, defect: Array) -> Values:
        """`defect` is the index of each member's initial defect, and one past them for none."""
        starts = np.array([*(self._progress(each.size) for each in self.initial_defects), 0.0])
        sound = defect == len(self.initial_defects)
        return {
            "propagation_life": values["propagation_life"],
            "initiation_life": np.where(sound, values["initiation_life"], 0.0),
            "head_start": starts[defect.astype(np.intp)],
        }

    def _defect_limits(self) -> Array:
        limits = np.cumsum([each.probability for each in self.initial_defects])
        return np.asarray(np.minimum(limits, 1.0))

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        if not self.has_paths:
            return self._chain().draw(sample.rng, count)
        lives = {
            k: sample(getattr(self, k), count) for k in ("initiation_life", "propagation_life")
        }
        defect = np.searchsorted(self._defect_limits(), sample.rng.random(count), side="right")
        values = self._with_defects(lives, defect.astype(float))
        return values | {"life": self.nominal_life(values)}

    def limit_state(self) -> LimitState | None:
        if not self.has_paths:
            return None
        variables = {key: getattr(self, key) for key in ("initiation_life", "propagation_life")}
        if self.initial_defects:
            variables["initial_defects"] = Distribution(dist="normal", mean=0, sd=1)

        def margin(values: Values, age: Array) -> Array:
            score = values.get("initial_defects", np.zeros(1))
            defect = np.searchsorted(ndtri(self._defect_limits()), score, side="right")
            life = self.nominal_life(self._with_defects(values, defect.astype(float)))
            return np.asarray(np.log(np.maximum(life, 1e-300)) - np.log(age))

        return LimitState(variables, margin)
