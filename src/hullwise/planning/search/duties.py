"""Adds to a strategy's plans the inspections that the rules demand."""

from dataclasses import replace

import numpy as np

from hullwise.arrays import IntArray
from hullwise.planning.search.workshop import Trial, Workshop


def with_duties(workshop: Workshop, trial: Trial) -> Trial:
    """Each duty that an option leaves unmet is met as late as possible.

    The trial must have a slot for every duty. Option n uses action n where any method will do.
    """
    if not any(workshop.rules.duties.values()):
        return trial
    plans, kits = trial.plans.copy(), list(trial.kits)
    bits = {method: 2**bit for bit, method in enumerate(workshop.kit_methods)}
    for row, options in zip(workshop.rows, plans, strict=True):
        methods = [None, *(choice.method for choice in row.choices)]
        # Those that name a method go first, so that the others do not take their slots.
        duties = workshop.rules.duties[row.name]
        taken = np.zeros(options.shape, dtype=bool)
        for duty in sorted(duties, key=lambda each: (each.method is None, max(each.steps))):
            slots = np.flatnonzero(np.isin(trial.slots, list(duty.steps)))
            fits = np.array([each is not None and duty.method in (None, each) for each in methods])
            for number, plan in enumerate(options):
                action = number if number < len(fits) and fits[number] else int(np.argmax(fits))
                slot = _slot_for(slots, fits[plan[slots]], taken[number, slots])
                taken[number, slot] = True
                if not fits[plan[slot]]:
                    plan[slot] = action
                if duty.method or fits[1:].sum() == 1:
                    kits[slot] |= bits.get(methods[action] or "", 0)
    return replace(trial, plans=plans, kits=tuple(kits))


def _slot_for(slots: IntArray, met: np.ndarray, taken: np.ndarray) -> int:
    """The latest that meets the duty already, or else that no other duty has."""
    return int(slots[np.lexsort((slots, ~taken, met))[-1]])
