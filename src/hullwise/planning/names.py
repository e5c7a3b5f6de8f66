"""The names of the strategies, apart from their code, so that `--help` imports none of it."""

STRATEGIES = ("optimal", "periodic", "threshold", "sequential", "stepwise")
