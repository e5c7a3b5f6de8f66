"""Which spells may share a table, and what their findings ask of it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.zoom import Evidence
from hullwise.inspection.likelihood import Seen, safe_log
from hullwise.inspection.methods import Method
from hullwise.lifecycle.posterior import IMPOSSIBLE, Updater
from hullwise.lifecycle.records import Spell

_MOST_ROWS = 250  # that share a table
_MOST_TIMES = 40
_WIDEST = 16.0  # sizing errors between the last readings of a group
_REACH = 8.0  # sizing errors around readings
_SAME_SURVEY = 0.25  # years


def last_reading(spell: Spell) -> Seen | None:
    return next((each for each in reversed(spell.seen) if each.size is not None), None)


def groups(spells: Sequence[Spell], methods: Mapping[str, Method]) -> Iterator[list[Spell]]:
    """Spells that began together, and were last read at the same survey with like results."""
    surveys: dict[float, float] = {}
    start = -math.inf
    for time in sorted({last.time for spell in spells if (last := last_reading(spell))}):
        surveys[time] = start = start if time - start < _SAME_SURVEY else time

    def place(spell: Spell) -> tuple[tuple[float, float, str], float]:
        last = last_reading(spell)
        if last is None or last.method is None or last.size is None:
            return (spell.born, -1.0, ""), 0.0
        sizes = max(last.size, 0) / methods[last.method].sizing_sd
        return (spell.born, surveys[last.time], last.method), sizes

    group: list[Spell] = []
    times: set[float] = set()
    for spell in sorted(spells, key=place):
        own = {each.time for each in spell.seen}
        if group and (
            len(group) == _MOST_ROWS
            or place(spell)[0] != place(group[0])[0]
            or place(spell)[1] > place(group[0])[1] + _WIDEST
            or len(times | own) > max(_MOST_TIMES, len(times))
        ):
            yield group
            group, times = [], set()
        group.append(spell)
        times |= own
    if group:
        yield group


def evidence_of(spells: Sequence[Spell], updater: Updater, correlation: float) -> Evidence:
    """Of one spell, all that is known. Of a group, the range of its last readings."""
    born, first, end = spells[0].born, spells[0], updater.times[-1]
    surveys = _surveys(spells, updater.methods)
    times = {born, updater.today, *(time for time, *_ in surveys)}
    if len(spells) == 1:
        times |= {first.sound_until, *(each.time for each in first.seen)}
    updater = replace(updater, times=np.array(sorted(times)))

    def readings(sizes: Array) -> Array:
        rows = [
            np.clip(sizes[:, updater.index(time)].max(axis=0), low, high) / error
            for time, low, high, error in surveys
        ]
        return np.reshape(rows, (-1, sizes.shape[2]))

    # Once a repair has raised its index, a member may outlive its path.
    raised = [each.time for each in first.seen if each.repaired]
    sound = updater.index(min([first.sound_until, *raised]))

    def of_one(sizes: Array, log_survival: Array) -> Array:
        known = np.maximum(log_survival[sound], IMPOSSIBLE)
        if first.failed_by is not None and not raised:
            later = np.maximum(log_survival[updater.index(first.failed_by)], IMPOSSIBLE)
            known = known + safe_log(-np.expm1(np.minimum(later - known, 0)))
        seen = [(0, each) for each in first.seen]
        return np.asarray(known + updater.likelihoods(seen, 1, sizes)).reshape(-1)

    # Given the shared factor, a member's score lies within 1 / pace.
    pace = (1 - correlation) ** -0.5
    evidence = Evidence(updater.times - born, end - born, of_one, readings, pace)
    if len(spells) == 1:
        return evidence
    if not (lasts := [last for spell in spells if (last := last_reading(spell))]):
        return replace(evidence, log_likelihood=lambda sizes, _: 0 * sizes[0, 0])
    error = updater.methods[str(lasts[0].method)].sizing_sd
    low, high = np.quantile([each.size or 0.0 for each in lasts], [0, 1])
    at = int(np.argmin(np.abs(updater.times - lasts[0].time)))

    def of_many(sizes: Array, log_survival: Array) -> Array:
        size = sizes[:, at].max(axis=0)
        return np.asarray(-(((size - np.clip(size, low - error, high + error)) / error) ** 2) / 2)

    return replace(evidence, log_likelihood=of_many)


def _surveys(
    spells: Sequence[Spell], methods: Mapping[str, Method]
) -> list[tuple[float, float, float, float]]:
    """For each: its time, the sizes that its readings reach, and the least error of a mean."""
    readings = sorted(
        (each.time, each.size, methods[each.method].sizing_sd, row)
        for row, spell in enumerate(spells)
        for each in spell.seen
        if each.size is not None and each.method
    )
    surveys = []
    while readings:
        time = readings[0][0]
        own = [each for each in readings if each[0] < time + _SAME_SURVEY]
        readings = readings[len(own) :]
        precisions: dict[int, float] = defaultdict(float)
        for _, _, error, row in own:
            precisions[row] += error**-2
        low = min(size - _REACH * error for _, size, error, _ in own)
        high = max(size + _REACH * error for _, size, error, _ in own)
        surveys.append((time, low, high, max(precisions.values()) ** -0.5))
    return surveys
