# A crack that grows by Paris' law, with m = 3.5. The numbers are illustrative.
format: 1
name: Growing crack
variables:
  initial_size: {dist: exponential, mean: 1}          # mm
  ln_c: {dist: normal, mean: -35.2, sd: 0.5}
  stress_range: {dist: normal, mean: 70, sd: 10}      # MPa
  critical_size: 20
  cycles_per_year: 1e6
# The logarithm of the life over the age stays finite after the crack has run away.
# FORM fails on the plainer critical_size - size.
limit_state: >
  ln(max(initial_size^-0.75 - critical_size^-0.75, 0) / 0.75)
  - ln_c - 3.5 * ln(max(stress_range, 0) * sqrt(pi)) - ln(cycles_per_year * t)
times: {from: 1, to: 30}
