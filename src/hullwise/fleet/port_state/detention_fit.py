"""Fits the probability of detention: logistic regression with shrinkage that the data choose.

The levels of a predictor share one normal prior, and so do the bends of a number's curve. Its
spread maximises the Laplace approximation to the evidence (MacKay 1992), so a rare flag stays
near the mean, and a predictor that tells nothing fades out.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import expit

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.fleet.port_state.detention_model import DetentionModel, Effect
from hullwise.fleet.port_state.records import Records, Values, is_numeric
from hullwise.version import __version__

LEAST_OUTCOMES = 5
MAX_PREDICTORS = 20
MAX_LEVELS = 250
"""The most frequent levels of a predictor get an effect; the others count as average."""
_QUANTILES = (0.005, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, 0.995)
# Assumed: the spread's prior is worth five levels seen at 0.3, so that among a few levels one
# rare extreme cannot set it. A number's whole trend has a standard deviation of 2.5 in log-odds.
_PRIOR_LEVELS = 5
_PRIOR_SPREAD = 0.3
_TREND_SD = 2.5


@dataclass(frozen=True, eq=False)
class _Block:
    """One predictor's columns: those that are shrunk together, then its trend, then `unknown`."""

    name: str
    columns: sparse.csr_matrix
    shrunk: int
    levels: tuple[str, ...] = ()
    knots: tuple[float, ...] = ()


def _block(name: str, values: Values) -> _Block | None:
    if not is_numeric(values):
        counts = Counter(x for x in values if x is not None)
        levels = sorted(sorted(counts, key=lambda x: (-counts[x], x))[:MAX_LEVELS])
        place = {level: column for column, level in enumerate([*levels, None])}
        rows = [row for row, x in enumerate(values) if x in place]
        entries = np.ones(len(rows)), (rows, [place[x] for x in values[rows]])
        columns = sparse.csr_matrix(entries, shape=(len(values), len(place)))
        return _Block(name, columns, len(levels), levels=tuple(levels)) if len(counts) > 1 else None
    numbers = values.astype(float)
    known = ~np.isnan(numbers)
    knots = np.unique(numbers[known])
    if len(knots) > len(_QUANTILES):
        chosen = np.unique(np.quantile(numbers[known], _QUANTILES, method="nearest"))
        knots = chosen if len(chosen) > 1 else knots[[0, -1]]
    if len(knots) < 2:
        return None
    ramps = np.clip((numbers[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
    ramps[~known] = ramps[known].mean(axis=0)
    dense = np.column_stack([ramps, ramps.mean(axis=1), ~known])
    return _Block(name, sparse.csr_matrix(dense), len(knots) - 1, knots=tuple(knots.tolist()))


def _posterior(x: sparse.csr_matrix, y: Array, precision: Array, w: Array) -> tuple[Array, Array]:
    """The mode, by damped Newton steps from `w`, and the variance of each coefficient there."""

    def loss(w: Array) -> float:
        score = x @ w
        return float(np.logaddexp(0, score).sum() - y @ score + precision @ w**2 / 2)

    for _ in range(100):
        p = expit(x @ w)
        hessian = (x.T @ sparse.diags(p * (1 - p)) @ x).toarray() + np.diag(precision)
        slope = x.T @ (y - p) - precision * w
        step = np.linalg.solve(hessian, slope)
        if slope @ step < 1e-8:
            return w + step, np.diag(np.linalg.inv(hessian))
        before = loss(w)
        while loss(w + step) > before + 1e-7:
            step /= 2
        w = w + step
    raise InputError("the fit did not converge. Leave out predictors that repeat each other.")


def fit_detention_model(
    records: Records, band_edges: Mapping[str, Sequence[float]] | None = None
) -> DetentionModel:
    """`band_edges` let `age_band` and `size_band` be told from a ship's age and GT."""
    y, detentions = records.detained.astype(float), int(records.detained.sum())
    if min(detentions, len(y) - detentions) < LEAST_OUTCOMES:
        raise InputError(
            f"{len(y):,} inspections with {detentions:,} detentions are too few to learn from. "
            f"Give at least {LEAST_OUTCOMES} with a detention and {LEAST_OUTCOMES} without."
        )
    if len(records.predictors) > MAX_PREDICTORS:
        raise InputError(f"over the limit of {MAX_PREDICTORS} predictors. Use fewer.")
    blocks = [b for name, values in records.predictors.items() if (b := _block(name, values))]
    if not blocks:
        raise InputError("no predictor varies. Add columns such as flag, type and year_built.")
    x = sparse.hstack([np.ones((len(y), 1)), *(block.columns for block in blocks)], format="csr")
    starts = np.cumsum([1, *(block.columns.shape[1] for block in blocks)]).tolist()
    groups = [slice(start, start + b.shrunk) for start, b in zip(starts, blocks, strict=False)]

    precision = np.full(x.shape[1], _TREND_SD**-2)
    precision[0] = 1e-6
    spreads = np.full(len(blocks), _PRIOR_SPREAD)
    w = np.zeros(x.shape[1])
    w[0] = np.log(detentions / (len(y) - detentions))
    for _ in range(30):
        used = spreads.copy()
        for group, spread in zip(groups, used, strict=True):
            precision[group] = spread**-2
        w, variance = _posterior(x, y, precision, w)
        for k, group in enumerate(groups):
            determined = np.sum(1 - variance[group] * precision[group])
            squares = w[group] @ w[group] + _PRIOR_LEVELS * _PRIOR_SPREAD**2
            spreads[k] = np.sqrt(squares / (determined + _PRIOR_LEVELS))
        if np.allclose(spreads, used, rtol=0.01):
            break

    score, effects = x @ w, []
    for block, start, end, spread in zip(blocks, starts, starts[1:], used, strict=False):
        rest = score - block.columns @ w[start:end]
        average = brentq(lambda c, rest: expit(rest + c).sum() - detentions, -500, 500, (rest,))
        edges = tuple((band_edges or {}).get(block.name, ()))
        effects.append(_effect(block, w[start:end], average, spread, edges))
    days = records.days
    return DetentionModel(
        format=1,
        kind="hullwise detention model",
        version=__version__,
        inspections=len(y),
        detentions=detentions,
        first_date=None if days is None else date.fromordinal(int(days[0])),
        last_date=None if days is None else date.fromordinal(int(days[-1])),
        intercept=_rounded(w[0]),
        effects=tuple(effects),
    )


def _rounded(value: float) -> float:
    """Drops the digits that depend on the machine's linear algebra."""
    return round(float(value), 6) + 0.0


def _effect(
    block: _Block, w: Array, average: float, spread: float, edges: tuple[float, ...]
) -> Effect:
    values: list[float] = []
    if block.knots:
        values = [0.0, *np.cumsum(w[: block.shrunk] + w[block.shrunk] / block.shrunk)]
    return Effect(
        name=block.name,
        levels=dict(zip(block.levels, map(_rounded, w), strict=False)),
        knots=block.knots,
        values=tuple(map(_rounded, values)),
        if_unknown=_rounded(average),
        spread=_rounded(spread),
        band_edges=edges,
    )
