"""Random cases with findings, and their risks by rejection sampling, from the models' formulas.

Nothing here uses hullwise. A member is a row of standard normal scores.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

END = 30
POD_SCALE = 1.5


def lognormal(mean, cov):
    return {"dist": "lognormal", "mean": float(mean), "cov": float(cov)}


def value(quantity, score):
    if not isinstance(quantity, dict):
        return np.full_like(score, quantity)
    if quantity["dist"] == "normal":
        return quantity["mean"] + quantity["sd"] * score
    variance = math.log1p(quantity["cov"] ** 2)
    return quantity["mean"] * np.exp(math.sqrt(variance) * score - variance / 2)


def random_model(rng, kind):
    if kind == "corrosion":
        return {
            "model": "power_corrosion",
            "rate": lognormal(rng.uniform(0.12, 0.25), rng.uniform(0.3, 0.7)),
            "coating_life": lognormal(rng.uniform(4, 8), 0.4),
            "exponent": float(rng.choice([1, 0.9, 1.1])),
            "critical_size": {"dist": "normal", "mean": 4, "sd": 0.3} if rng.random() < 0.5 else 4,
        }
    if kind == "paris":
        return {
            "model": "paris",
            "ln_c": {"dist": "normal", "mean": rng.uniform(-30.3, -29.8), "sd": 0.5},
            "initial_size": lognormal(0.6, 0.5),
            "stress_range": 50,
            "m": 3,
            "cycles_per_year": 1e6,
            "critical_size": 20,
        }
    return {
        "model": "crack_lives",
        "initiation_life": lognormal(rng.uniform(6, 14), 0.6),
        "propagation_life": lognormal(rng.uniform(18, 28), 0.4),
        "initial_size": 1,
        "critical_size": 20,
    }


def members(model, scores):
    """The size as a function of age, and the life."""
    first, second, third = scores.T
    if model["model"] == "power_corrosion":
        rate, coating = value(model["rate"], first), value(model["coating_life"], second)
        power, critical = model["exponent"], value(model["critical_size"], third)
        life = coating + (critical / rate) ** (1 / power)
        return (lambda age: rate * np.maximum(age - coating, 0) ** power), life
    end = model["critical_size"] ** -0.5
    if model["model"] == "paris":
        start, onset = value(model["initial_size"], second) ** -0.5, 0
        speed = np.exp(value(model["ln_c"], first)) * (50 * math.sqrt(math.pi)) ** 3 * 1e6 / 2
    else:
        start, onset = model["initial_size"] ** -0.5, value(model["initiation_life"], second)
        speed = (start - end) / value(model["propagation_life"], first)

    def size(age):
        return np.where(age >= onset, np.maximum(start - speed * (age - onset), end) ** -2.0, 0)

    return size, onset + (start - end) / speed


@dataclass
class Scene:
    model: dict
    age: float
    sd: float
    afterwards: str = "out"

    def pod(self, size):
        gauged = self.model["model"] == "power_corrosion"
        return np.ones_like(size) if gauged else -np.expm1(-size / POD_SCALE)

    def inspect(self, rng, scores, times):
        """The findings on the one member with these scores."""
        findings = []
        for time in times:
            size = members(self.model, scores[None])[0](time)
            finding = {"time": float(time), "result": "nothing found"}
            if rng.random() < self.pod(size)[0]:
                reading = float(size[0] + self.sd * rng.normal())
                finding |= {"result": "measured", "size": reading}
                if self.pod(size)[0] < 1 and rng.random() < 0.25:
                    finding = {"time": float(time), "result": "found"}
            findings.append(finding)
        return findings

    def likelihood(self, scores, findings):
        """At most 1."""
        size, life = members(self.model, scores)
        hidden = self.afterwards == "hidden"
        sound = max([each["time"] for each in findings], default=0) if hidden else self.age
        chance = 1.0 * (life > sound)
        for each in findings:
            then = size(each["time"])
            chance *= 1 - self.pod(then) if each["result"] == "nothing found" else self.pod(then)
            if "size" in each:
                chance *= np.exp(-(((each["size"] - then) / self.sd) ** 2) / 2)
        return chance

    def posterior(self, rng, findings, wanted=20_000):
        """Accepted scores. Where few pass, proposals come evenly from a box around them."""
        kept = []
        while sum(map(len, kept)) < wanted and len(kept) < 4:
            scores = rng.normal(size=(250_000, 3))
            chance = self.likelihood(scores, findings)
            kept.append(scores[rng.random(len(scores)) < chance / chance.max() / 1.2])
        if sum(map(len, kept)) >= wanted / 4:
            return np.vstack(kept)
        near = scores[chance > chance.max() * 1e-12]
        low, high = near.min(axis=0) - 0.1, near.max(axis=0) + 0.1
        kept = []
        while sum(map(len, kept)) < 1000:
            scores = rng.normal(size=(1_000_000, 3))
            scores[:, :2] = rng.uniform(low[:2], high[:2], (len(scores), 2))
            chance = self.likelihood(scores, findings)
            chance *= np.exp(-(scores[:, :2] ** 2).sum(axis=1) / 2)
            kept.append(scores[rng.random(len(scores)) < chance / chance.max()])
        return np.vstack(kept)

    def failed_by(self, scores, times, inspection=None, above=0.0):
        """The chance of failure from today to each time, and its standard error."""
        size, life = members(self.model, scores)
        left = np.ones_like(life)
        if inspection is not None:
            then = size(inspection)
            left -= (life > inspection) * self.pod(then) * ndtr((then - above) / self.sd)
        chance = np.array([np.mean(left * (life > self.age) * (life <= t)) for t in times])
        return chance, np.sqrt((chance * (1 - chance) + 1 / len(life)) / len(life))

    def case(self, findings, above=0.0, **keys):
        method = {"cost": 1, "sizing_sd": self.sd}
        if self.model["model"] != "power_corrosion":
            method["pod"] = {"model": "exponential", "scale": POD_SCALE}
        own = {
            "deterioration": self.model,
            "repair": {"model": "perfect", "cost": 10, "above": above},
            "failure": {"cost": 1000, "afterwards": self.afterwards},
        }
        return {
            "service_life": END,
            "age": self.age,
            "methods": {"look": method},
            "member_sets": {"set": own | keys},
            "findings": [{"member_set": "set", "method": "look"} | each for each in findings],
        }


def random_scene(rng, kind, sd):
    """A scene, and the findings on a member that fails between today and a little past the end."""
    age = float(rng.choice([12, 15, 13.37]))
    afterwards = str(rng.choice(["out", "hidden"]))
    scene = Scene(random_model(rng, kind), age, sd, afterwards)
    scores = rng.normal(size=(2000, 3))
    life = members(scene.model, scores)[1]
    truth = scores[(life > age + 2) & (life < END)][0]
    times = np.sort(rng.uniform(age / 2, age, rng.integers(1, 5)))
    return scene, scene.inspect(rng, truth, times)


def correlated(rng, scene, correlation, gauged, unseen, sets=60_000):
    """Accepted scores [member, set, 3]: of the gauged members, and then of one that is not.

    The shared factor is accepted with the whole set. It acts on the ranks of the lives at the
    median critical size.
    """
    pool = rng.normal(size=(400_000, 3))
    pool = pool[np.argsort(members(scene.model, pool * [1, 1, 0])[1])]
    factor = rng.normal(size=sets)
    draws = []
    for findings in [*gauged, *[[]] * unseen]:
        score = math.sqrt(correlation) * factor
        score += math.sqrt(1 - correlation) * rng.normal(size=len(factor))
        scores = pool[(ndtr(np.minimum(score, ndtri(1 - 1e-9))) * len(pool)).astype(int)]
        kept = rng.random(len(factor)) < scene.likelihood(scores, findings)
        factor, draws = factor[kept], [each[kept] for each in (*draws, scores)[: len(gauged) + 1]]
    return draws
