import numpy as np
import pytest
from scipy import optimize, stats

from hullwise.errors import InputError
from hullwise.files.fit_data import read_trials
from hullwise.inspection.fitting.pod import fit_hit_miss, fit_signals
from hullwise.probability.distributions import Distribution

INCH = 25.4


def test_the_handbook_example(shared):
    """MIL-HDBK-1823A, figure G-42 and section G.4.2.4, to the digits that it prints."""
    data = read_trials(shared / "data/marine/pod_mh1823_example3_hitmiss.csv", measure="length")
    fit = fit_hit_miss(data.size, data.response > 0, "logistic")
    assert (fit.cracks, fit.found) == (134, 92)
    sizes = np.array([fit.a50, fit.a90, fit.a90_95]) / INCH
    assert sizes == pytest.approx([0.1156, 0.1709, 0.1974], abs=5e-5)
    assert INCH / fit.model["scale"] == pytest.approx(39.765, abs=1e-3)
    on_logs = fit_hit_miss(data.size, data.response > 0)
    assert on_logs.a90_95 / INCH == pytest.approx(0.2106, abs=5e-5)
    assert on_logs.model["slope"] == pytest.approx(4.688, abs=1e-3)


@pytest.mark.parametrize("family", ["lognormal", "normal"])
def test_a_threshold_model_is_recovered_by_its_own_mean_and_spread(family):
    rng = np.random.default_rng(1)
    truth = Distribution(dist=family, mean=3, sd=1)
    size = rng.uniform(0.2, 8, 8000)
    fit = fit_hit_miss(size, rng.random(8000) < truth.cdf(size), family)
    size = fit.model["size"]
    assert size["dist"] == family
    assert (size["mean"], size["sd"]) == pytest.approx((3, 1), rel=0.05)


def signals(seed, count=60):
    rng = np.random.default_rng(seed)
    size = np.exp(rng.uniform(0, 3, count))
    return size, np.exp(0.5 + 1.2 * np.log(size) + rng.normal(0, 0.4, count))


def test_censored_signals_agree_with_a_direct_maximisation():
    size, signal = signals(2)
    side = (signal > 30).astype(int) - (signal < 4)
    signal = np.clip(signal, 4, 30)

    def deviance(ln_a90, slope, sd):
        z = (np.log(signal / 8) - slope * (np.log(size) - ln_a90)) / sd - stats.norm.ppf(0.9)
        terms = [stats.norm.logcdf(z), stats.norm.logsf(z)]
        return -2 * np.select([side < 0, side > 0], terms, stats.norm.logpdf(z) - np.log(sd)).sum()

    def least(function, start):
        return optimize.minimize(function, start, method="Nelder-Mead", tol=1e-7)

    fit = fit_signals(size, signal, side, threshold=8)
    best = least(lambda p: deviance(*p), [1.5, 1, 0.5])
    assert fit.a90 == pytest.approx(np.exp(best.x[0]), rel=1e-4)
    at_bound = least(lambda p: deviance(np.log(fit.a90_95), *p), best.x[1:])
    assert at_bound.fun - best.fun == pytest.approx(3.841, abs=0.005)
    assert Distribution(**fit.model["size"]).cdf(fit.a90) == pytest.approx(0.9, abs=1e-4)


def test_the_lower_bound_lies_under_the_curve_and_passes_through_a90_95():
    size, signal = signals(3)
    fit = fit_signals(size, signal, np.zeros(60, int), threshold=8)
    sizes, probabilities = fit.lower_bound["sizes"], fit.lower_bound["probabilities"]
    assert np.all(Distribution(**fit.model["size"]).cdf(sizes) > probabilities)
    assert sizes[probabilities.index(0.9)] == fit.a90_95


@pytest.mark.parametrize(
    ("sizes", "hits", "message"),
    [
        (range(1, 5), "0101", "too few"),
        ([2] * 10, "0101010101", "same size"),
        (range(1, 11), "1111111111", "every crack was found"),
        (range(1, 11), "0000000000", "every crack was missed"),
        (range(1, 11), "0000011111", "largest miss is 5 mm and the smallest hit 6 mm"),
        ([1, 2, 3, 4, 5, 5, 6, 7], "00000111", "perfect separation"),
        (range(1, 11), "1111100000", "does not clearly rise"),
        (range(1, 11), "0101010101", "does not clearly rise"),
    ],
)
def test_hits_and_misses_that_fix_no_curve(sizes, hits, message):
    with pytest.raises(InputError, match=message):
        fit_hit_miss(np.array(sizes, float), np.array(list(hits)) == "1")


def test_signals_that_fix_no_curve():
    size, none = np.arange(1.0, 11), np.zeros(10, int)
    for signal, side, message in [
        (2 * size, none, "no scatter"),
        (size, none - 1, "fewer than 3"),
        (size - 1, none, "no logarithm"),
        (size * 0 + 3, none, "does not clearly rise"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_signals(size, signal, side, threshold=5)


def test_warnings():
    size, signal = signals(4, 30)
    size[:2], signal[:2] = 0, (1, 20)
    fit = fit_signals(size, np.minimum(signal, 20), np.zeros(30, int), threshold=8)
    text = " ".join(map(str, fit.warnings))
    assert "1 of them are false alarms" in text
    assert "give --saturation" in text
    assert "advises at least 40" in text
