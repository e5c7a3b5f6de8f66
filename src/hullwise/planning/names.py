"""The names of the strategies, apart from their code, so that `--help` imports none of it."""

STRATEGIES = ("optimal", "periodic", "threshold", "sequential", "stepwise")
CRITERIA = ("expected", "regret")
SWEPT_TARGETS = (
    "annual_pf",
    "cumulative_pf",
    "interval_pf",
    "system.annual_pf",
    "system.cumulative_pf",
)
