# Two corroding braces under one load; either can carry it alone. The numbers are illustrative.
format: 1
name: Two braces
variables:                      # forces in kN; the loss is a share of the strength each year
  port: {dist: lognormal, mean: 900, cov: 0.12}
  starboard: {dist: lognormal, mean: 850, cov: 0.12}
  load: {dist: gumbel, mean: 400, cov: 0.2}
  loss: {dist: weibull, mean: 0.008, cov: 0.4}
correlations:
  - {between: [port, starboard], coefficient: 0.5}
limit_states:
  port brace: port * (1 - loss * t) - load
  starboard brace: starboard * (1 - loss * t) - load
fails_when: all
times: [5, 15, 25]
