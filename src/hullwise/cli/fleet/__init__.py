"""`hullwise fleet`: each verb is `command` in the module of its name."""

from hullwise.cli.main import LazyGroup

VERBS = {
    "rank": "Rank a list of ships: which to board first, why, and where to look.",
    "flags": "Give the white, grey and black list from inspections and detentions.",
    "fit": "Learn the probability of detention from inspection records.",
    "backtest": "Test that model on later inspections, beside age and the risk profile.",
    "surfaces": "Fit the response surfaces that rank uses, and give their errors.",
    "plan": "Plan every case in a folder: one calendar, and budget and risk by year.",
}


class _Fleet(LazyGroup):
    package = "hullwise.cli.fleet"
    verbs = VERBS


command = _Fleet("fleet", help="Rank a fleet for inspection, and related jobs.")
