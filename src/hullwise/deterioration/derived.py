"""Models that are stated in an engineer's terms, and work as a more basic model."""

from abc import abstractmethod
from functools import lru_cache

from hullwise.arrays import Array
from hullwise.deterioration.model import Damage, LimitState, Sampler, Values
from hullwise.deterioration.paths import Family, PathModel


class Derived(PathModel):
    @abstractmethod
    def _derive(self) -> PathModel: ...

    @property
    def basic(self) -> PathModel:
        """The model that this one stands for."""
        return _basic(self)

    @property
    def damages(self) -> tuple[Damage, ...]:
        return self.basic.damages

    def families(self) -> list[Family]:
        return self.basic.families()

    def sizes(self, values: Values, age: Array) -> list[Array]:
        return self.basic.sizes(values, age)

    def age_at(self, values: Values, size: float) -> Array:
        return self.basic.age_at(values, size)

    def log_survival(self, values: Values, ages: Array, sizes: Array) -> Array | None:
        return self.basic.log_survival(values, ages, sizes)

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        return self.basic.draw(sample, count, horizon)

    def limit_state(self) -> LimitState | None:
        return self.basic.limit_state()


# By value, not on the instance: equal sets share the work, and a changed copy is never stale.
@lru_cache(maxsize=8192)
def _basic(model: Derived) -> PathModel:
    return model._derive()
