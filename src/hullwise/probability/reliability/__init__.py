"""The probability that a limit state fails: FORM, SORM and sampling. Start at `analysis`."""
