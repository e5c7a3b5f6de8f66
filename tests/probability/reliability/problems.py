"""Problems with known answers, shared by the tests and by benchmarks/form.py."""

import json
import math

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtri

from hullwise.probability.distributions import Distribution
from hullwise.probability.formula import parse
from hullwise.probability.reliability.event import Event, FormulaMargin
from hullwise.probability.reliability.nataf import StandardSpace, score_correlation

tail = stats.norm.sf


def law(dist, **keys):
    return Distribution(dist=dist, **keys)


def normals(count):
    return {f"x{i}": law("normal", mean=0, sd=1) for i in range(1, count + 1)}


def event(formulas, variables, correlations=None, fails_when="all"):
    scores = {
        (a, b): score_correlation(variables[a], variables[b], value)
        for (a, b), value in (correlations or {}).items()
    }
    texts = [formulas] if isinstance(formulas, str) else formulas
    margins = {text: FormulaMargin(parse(text, [*variables, "t"])) for text in texts}
    return Event(StandardSpace(variables, scores), margins, fails_when)


def published(shared):
    """The 20 problems of otbenchmark, by name: the event and its reference probability."""
    content = json.loads((shared / "data/reliability/reliability_benchmarks.json").read_text())
    keys = {"distribution": "dist", "lower": "min", "upper": "max"}
    problems = {}
    for problem in content["problems"]:
        variables = {}
        for variable in problem["variables"]:
            given = {keys.get(key, key): value for key, value in variable.items()}
            name, dist = given.pop("name"), given.pop("dist").removesuffix("_max")
            variables[name] = law(dist, **given)
        pf = problem["reference_probability"]
        problems[problem["id"]] = event(problem["limit_state"], variables), pf
    return problems


CRACK = "ln((a0^-0.75 - 20^-0.75) / 0.75) - ln_c - 3.5*ln(s*sqrt(pi)) - ln(1e6*t)"
CRACK_VARIABLES = {
    "a0": law("exponential", mean=1),
    "ln_c": law("normal", mean=-35.2, sd=0.5),
    "s": law("normal", mean=70, sd=10),
}


def _terms(pattern, first, last, between=" + "):
    return between.join(pattern.format(f"x{i}") for i in range(first, last + 1))


def _either(*chances):
    return -math.expm1(sum(math.log1p(-chance) for chance in chances))


def _mean(function, density, low, high):
    return integrate.quad(lambda x: function(x) * density(x), low, high, epsabs=0, limit=500)[0]


def _disc(distance, radius):
    return stats.ncx2.cdf(radius**2, 2, distance**2)


def hard():
    """Problems that are built to mislead a method, with closed forms or 1-D integrals."""
    chi2, pdf = stats.chi2, stats.norm.pdf
    unit = {f"x{i}": law("exponential", mean=1) for i in range(1, 21)}
    flat = {f"x{i}": law("uniform", min=0, max=1) for i in range(1, 7)}
    pair = {name: law("lognormal", mean=1, cov=1) for name in "ab"}
    rows = {
        "plane at 1e-12": ("7.034484 - x1", 2, tail(7.034484)),
        "plane at 1e-89": ("20 - (x1 + x2)/sqrt(2)", 2, tail(20)),
        "plane in 100 variables": (f"50 - ({_terms('{}', 1, 100)})", 100, tail(5)),
        "outside a circle": ("36 - x1^2 - x2^2", 2, chi2.sf(36, 2)),
        "outside a sphere in 20": (f"70 - ({_terms('{}^2', 1, 20)})", 20, chi2.sf(70, 20)),
        "inside a sphere in 10": (f"{_terms('{}^2', 1, 10)} - 0.3", 10, chi2.cdf(0.3, 10)),
        "sign only": ("if(x1 + x2 > 7, -1, 1)", 3, tail(7 / 2**0.5)),
        "sign only in 30": ("if(abs(x1) > 5, -1, 1)", 30, 2 * tail(5)),
        "cliff behind a slope": ("if(x2 < -4.5, -1, 5 - x1)", 2, _either(tail(4.5), tail(5))),
        "cliff in 40": ("if(x2 < -5, -1, 5 - x1)", 40, _either(tail(5), tail(5))),
        "cliff at 1e-12": ("if(x2 < -7, -1, 7.2 - x1)", 10, _either(tail(7), tail(7.2))),
        "unequal scales": ("min(1e6*(4.5 - x1), 1e-6*(5 - x2))", 5, _either(tail(4.5), tail(5))),
        "60 regions": (
            f"5 - max({_terms('abs({})', 1, 30, ', ')})", 30, _either(*[2 * tail(5)] * 30),
        ),
        "corner of 6": (f"1.5 - min({_terms('{}', 1, 6, ', ')})", 6, tail(1.5) ** 6),
        "thin slab": ("abs(x1 - 3) - 0.001", 3, tail(2.999) - tail(3.001)),
        "small disc": ("(x1 - 3)^2 + (x2 - 3)^2 - 0.0001", 2, _disc(18**0.5, 0.01)),
        "island and shore": (
            "min(4.5 - x1, 100*((x1 + 3)^2 + x2^2 - 0.01))", 2, tail(4.5) + _disc(3, 0.1),
        ),
        "hidden island": (
            "if((x1 + 4)^2 + x2^2 < 0.04, -1, 4.5 - x1)", 2, tail(4.5) + _disc(4, 0.2),
        ),
        "stripes": (
            "max(4 - x1, sin(20*x2) + 0.9)", 2, tail(4) * math.acos(0.9) / math.pi,
        ),
        "concave in 25": (
            f"7 - x1 - 0.1*({_terms('{}^2', 2, 25)})", 25,
            _mean(lambda q: tail(7 - 0.1 * q), chi2(24).pdf, 0, 200),
        ),
        "convex in 25": (
            f"2 - x1 + 0.2*({_terms('{}^2', 2, 25)})", 25,
            _mean(lambda q: tail(2 + 0.2 * q), chi2(24).pdf, 0, 200),
        ),
        "ripples": (
            "4.5 - x1 + sin(8*x2)", 2, _mean(lambda x: tail(4.5 + np.sin(8 * x)), pdf, -8, 8),
        ),
        "pole": ("1/(x1 + 4.2) + 0.001", 2, tail(4.2)),
    }  # fmt: skip
    problems = {name: (event(text, normals(n)), pf) for name, (text, n, pf) in rows.items()}
    total = _terms("{}", 1, 20)
    problems["20 exponentials, high"] = event(f"50 - ({total})", unit), stats.gamma.sf(50, 20)
    problems["20 exponentials, low"] = event(f"{total} - 5", unit), stats.gamma.cdf(5, 20)
    problems["6 uniforms"] = event(f"{_terms('{}', 1, 6)} - 0.2", flat), 0.2**6 / 720
    # ln(ab) is normal: each log has variance ln 2, and their covariance is ln(1 + ρ).
    spread = math.sqrt(2 * math.log(2) + 2 * math.log(1.6))
    problems["correlated lognormals"] = (
        event("1000 - a*b", pair, {("a", "b"): 0.6}),
        tail(math.log(2000) / spread),
    )
    return problems


def random_system(seed):
    """A union of up to 5 independent parts of random shape, in up to 40 randomly turned variables.

    Each part's margin is rescaled, or reduced to its sign, so that its value is no guide.
    """
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 6))
    dimension = int(rng.integers(2 * count, 41))
    turn = np.linalg.qr(rng.standard_normal((dimension, dimension)))[0][:, : 2 * count]
    order = rng.uniform(2, 12)
    chances = 10 ** -(order + rng.uniform(0, 1.5, count))
    shapes = [
        lambda p: lambda x, y: -ndtri(p) - x,
        lambda p: lambda x, y: -ndtri(p / 2) - np.abs(x),
        lambda p: lambda x, y: -ndtri(p**0.5) - np.minimum(x, y),
        lambda p: lambda x, y: -2 * math.log(p) - x**2 - y**2,
    ]
    parts = [shapes[rng.integers(4)](chance) for chance in chances]
    guises = [np.sign, np.tanh, lambda g: 1e4 * g, lambda g: g**3, lambda g: g]
    worn = [guises[rng.integers(5)] for _ in parts]

    def margin(values, time):
        z = np.stack(list(values.values()), axis=-1) @ turn
        each = [worn[i](part(z[..., 2 * i], z[..., 2 * i + 1])) for i, part in enumerate(parts)]
        return np.min(each, axis=0)

    return Event(StandardSpace(normals(dimension)), {"system": margin}), _either(*chances)
