"""Where tables are hardest to get right: strong correlation, nets of points, and quantiles."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from hullwise import Case, evaluate, load
from hullwise.lifecycle.forecast import QUANTILES, forecast
from tests.conftest import ROOT
from tests.deterioration.specimens import SPECIMENS, Sampler, lognormal

AGE, END, CRITICAL, ERROR = 12, 25, 4, 0.2


def law(mean, cov):
    spread = np.sqrt(np.log1p(cov**2))
    return stats.lognorm(spread, scale=mean * np.exp(-(spread**2) / 2))


def case_of(model, members=None, **changes):
    own = {"deterioration": model, "repair": {"model": "replace", "cost": 1, "above": 2}}
    data = {"service_life": END, "methods": {"gauging": {"cost": 1, "sizing_sd": ERROR}}}
    sets = {"deck": own | {"failure": {"cost": 1}} | (members or {})}
    return Case.model_validate(data | {"member_sets": sets} | changes)


def annual_pf_on_a_grid(correlation, sizes, counts, ungauged):
    """Of the worst plate. The grid is of life and coating life, on which ranks are exact."""
    scores = np.linspace(-6, 6, 241)
    coating, chance = law(5, 0.4).ppf(ndtr(scores)), stats.norm.pdf(scores) * 0.05
    edges = np.append(np.arange(40 * AGE, 40 * END) / 40, np.geomspace(END, 900, 900))[:, None]
    failed = law(0.2, 0.5).sf(CRITICAL / np.maximum(edges - coating, 1e-9)) * chance
    cells, lives = np.diff(failed, axis=0), (edges[1:] + edges[:-1]) / 2
    wastage = CRITICAL * np.maximum(AGE - coating, 0) / np.maximum(lives - coating, 1e-9)
    fits = [(cells * stats.norm.pdf(size, wastage, ERROR)).sum(axis=1) for size in sizes]
    fits = np.array([*fits, cells.sum(axis=1)]) / cells.sum(axis=1)
    factor = np.linspace(-4, 4, 801)
    shifted = ndtri(failed.sum(axis=1)) - np.sqrt(correlation) * factor[:, None]
    given = np.diff(ndtr(shifted / np.sqrt(1 - correlation)), axis=1)
    likelihoods = np.maximum(fits @ given.T, 1e-300)
    log_density = np.append(counts, ungauged) @ np.log(likelihoods) - factor**2 / 2
    density = np.exp(log_density - log_density.max())
    posterior = (density / density.sum() / likelihoods) @ given * fits
    return posterior[:, : 40 * (END - AGE)].reshape(len(fits), -1, 40).sum(axis=2).max(axis=0)


@pytest.mark.parametrize("correlation", [0.8, 0.95])
def test_many_readings_on_a_strongly_correlated_set(correlation):
    sizes, counts = [1.6, 1.8, 2.0, 2.2, 2.4], [10, 25, 30, 25, 10]
    where = {"member_set": "deck", "time": AGE, "method": "gauging", "result": "measured"}
    findings = [
        where | {"member": str(number), "size": float(size)}
        for number, size in enumerate(np.repeat(sizes, counts))
    ]
    model = {"model": "power_corrosion", "critical_size": CRITICAL}
    model |= {"rate": lognormal(0.2, 0.5), "coating_life": lognormal(5, 0.4)}
    case = case_of(model, {"count": 500, "correlation": correlation}, age=AGE, findings=findings)
    expected = annual_pf_on_a_grid(correlation, sizes, counts, 400)
    assert evaluate(case).member_sets["deck"].annual_pf == pytest.approx(
        expected, rel=0.01, abs=1e-8
    )


def test_a_net_that_does_not_settle_is_warned_of():
    """Its last two nets differ by under 5 %, and it is about that far from other nets."""
    model = SPECIMENS["detail, random growth"] | {"strength": lognormal(315, 0.08)}
    eye = {"cost": 3, "pod": {"model": "exponential", "scale": 2}, "sizing_sd": 0.5}
    members = {"repair": {"model": "replace", "cost": 1}}
    (warning,) = evaluate(case_of(model, members, methods={"eye": eye})).warnings
    assert "the finest table that fits" in warning.message


def test_the_forecast_of_a_new_crack_is_smooth_and_agrees_with_sampling():
    case, name = load(ROOT / "examples/floating-unit.yaml"), "hopper knuckles"
    (band,) = forecast(case, name).worst.bands
    model = case.member_sets[name].deterioration
    values = model.draw(Sampler(), 400_000, END)
    for year in (0, 1, 2, 10):
        expected = np.quantile(model.sizes(values, np.array(float(year)))[0], QUANTILES)
        found = band.low[year], band.median[year], band.high[year]
        assert found == pytest.approx(expected, rel=0.02)
