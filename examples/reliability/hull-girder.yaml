# Ultimate bending strength against still-water and wave moments. The numbers are illustrative.
format: 1
name: Hull girder in sagging
variables:                      # moments in kN·m
  strength: {dist: lognormal, mean: 9.5e6, cov: 0.1}
  still_water: {dist: normal, mean: 1.8e6, cov: 0.3}
  wave: {dist: gumbel, mean: 3.6e6, cov: 0.12}
correlations:
  - {between: [still_water, wave], coefficient: 0.3}
limit_state: strength - still_water - wave
