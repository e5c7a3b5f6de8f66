"""Fits on earlier inspections and ranks later ones, beside simpler rankings."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np
from scipy import sparse

from hullwise.arrays import Array, BoolArray
from hullwise.errors import InputError, Problem
from hullwise.fleet.port_state.detention_fit import LEAST_OUTCOMES, fit_detention_model
from hullwise.fleet.port_state.profile_proxy import profile_scores
from hullwise.fleet.port_state.records import Records, auc, is_numeric
from hullwise.version import STAMP

_RESAMPLES = 400
_FEW_DETENTIONS = 30


@dataclass(frozen=True)
class Ranking:
    name: str
    auc: float
    auc_interval: tuple[float, float]
    """95 %, by bootstrap over the test inspections."""
    top_10: float
    """The share of detentions in the highest-ranked tenth; ties count at their expected value."""
    top_20: float
    model_gain_interval: tuple[float, float]
    """95 %, of the model's AUC less this one."""


@dataclass(frozen=True)
class CalibrationGroup:
    inspections: int
    expected: float
    observed: int


@dataclass(frozen=True)
class Backtest:
    predictors: tuple[str, ...]
    trained_on: int
    tested_on: int
    detentions: int
    """Among those tested on."""
    first_test_date: date | None
    rankings: tuple[Ranking, ...]
    """The model comes first."""
    calibration: tuple[CalibrationGroup, ...]
    """From the lowest predicted probability to the highest."""
    brier: float
    brier_of_mean_rate: float
    warnings: tuple[Problem, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        model, day = self.rankings[0], self.first_test_date
        headline = {"auc": model.auc, "top_10": model.top_10, "top_20": model.top_20}
        texts = {"first_test_date": day and str(day), "warnings": list(map(str, self.warnings))}
        return {**STAMP, **headline, **asdict(self), **texts}


def caught(detained: BoolArray, score: Array, share: float) -> float:
    """The share of all detentions among the highest-ranked `share` of inspections."""
    _, group = np.unique(-score, return_inverse=True)
    boarded = np.cumsum([0, *np.bincount(group)])
    found = np.cumsum([0, *np.bincount(group, detained)])
    return float(np.interp(share * len(score), boarded, found) / found[-1])


def backtest(records: Records, *, test_share: float = 1 / 3, split: date | None = None) -> Backtest:
    """Tests on the last `test_share` of the records, or on those from the day `split` on."""
    cut = _cut(records, test_share, split)
    train, test = records.part(slice(cut)), records.part(slice(cut, None))
    detained, detentions = test.detained, int(test.detained.sum())
    for part, side in ((train, "earlier"), (test, "later")):
        least = LEAST_OUTCOMES if part is train else 1
        if min(part.detained.sum(), (~part.detained).sum()) < least:
            raise InputError(
                f"the {side} part has {part.detained.sum()} detentions in {len(part.detained):,} "
                f"inspections, and needs at least {least} of each outcome. Move the split."
            )
    model = fit_detention_model(train)
    chance = model.probability(test.predictors, len(detained))
    scores = {"model": chance, "logistic regression": _plain_logistic(records, cut)}
    notes = []
    if (age := test.context.get("age", test.context.get("age_band"))) is not None:
        years = age.astype(float)
        known = years[~np.isnan(years)]
        scores["age"] = np.nan_to_num(years, nan=np.median(known) if len(known) else 0.0)
    else:
        notes.append("there is no age or year built, so age alone is not compared.")
    profile, about_profile = profile_scores(test)
    scores |= profile
    notes += about_profile
    if records.days is None:
        notes.append("there is no date, so the order of the file is taken as that of time.")
    if detentions < _FEW_DETENTIONS:
        notes.append(f"the test has only {detentions} detentions, so its figures are rough.")

    # Detentions and other inspections are resampled apart, so that every resample has both.
    rng, sides = np.random.default_rng(0), (np.flatnonzero(detained), np.flatnonzero(~detained))
    ranks = {name: np.unique(score, return_inverse=True)[1] for name, score in scores.items()}
    draws = np.empty((_RESAMPLES, len(scores)))
    for draw in draws:
        rows = np.concatenate([rng.choice(side, len(side)) for side in sides])
        draw[:] = [auc(detained[rows], rank[rows]) for rank in ranks.values()]
    rankings = tuple(
        Ranking(
            name,
            auc(detained, score),
            _interval(draws[:, k]),
            caught(detained, score, 0.1),
            caught(detained, score, 0.2),
            _interval(draws[:, 0] - draws[:, k]),
        )
        for k, (name, score) in enumerate(scores.items())
    )
    # Equal probabilities stay in one group, so that the order of the rows cannot matter.
    group = np.searchsorted(np.quantile(chance, np.arange(1, 10) / 10), chance)
    calibration = tuple(
        CalibrationGroup(int(rows.sum()), float(chance[rows].sum()), int(detained[rows].sum()))
        for rows in (group == k for k in np.unique(group))
    )
    return Backtest(
        tuple(effect.name for effect in model.effects),
        cut,
        len(detained),
        detentions,
        None if test.days is None else date.fromordinal(int(test.days[0])),
        rankings,
        calibration,
        float(np.mean((chance - detained) ** 2)),
        float(np.mean((train.detained.mean() - detained) ** 2)),
        tuple(map(Problem, notes)),
    )


def _cut(records: Records, test_share: float, split: date | None) -> int:
    if not 0 < test_share < 1:
        raise InputError(f"the test share is {test_share:g}. Give a fraction between 0 and 1.")
    count = len(records.detained)
    cut = min(round(count * (1 - test_share)), count - 1)
    if records.days is None:
        if split:
            raise InputError("the records have no date to split at. Give a test share.")
        return cut
    day = split.toordinal() if split else records.days[cut]
    return int(np.searchsorted(records.days, day))  # no day falls on both sides


def _interval(draws: Array) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975])
    return float(low), float(high)


def _plain_logistic(records: Records, cut: int) -> Array:
    """scikit-learn's default on the same predictors: names one-hot, numbers standardised."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.preprocessing import OneHotEncoder

    parts = []
    for values in records.predictors.values():
        if not is_numeric(values):
            names = values.astype(str)[:, None]
            parts.append(OneHotEncoder(handle_unknown="ignore").fit(names[:cut]).transform(names))
            continue
        numbers = values.astype(float)
        known = numbers[:cut][~np.isnan(numbers[:cut])]
        if len(known) and known.std():
            scaled = np.nan_to_num((numbers - known.mean()) / known.std())
            parts.append(sparse.csr_matrix(scaled[:, None]))
    x = sparse.hstack(parts, format="csr")
    fitted = LogisticRegression(max_iter=2000).fit(x[:cut], records.detained[:cut])
    return np.asarray(fitted.decision_function(x[cut:]))
