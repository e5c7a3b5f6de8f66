# Invented. It has a system, a design, repair thresholds and no other file.
format: 1
name: Frame
service_life: 4
time_step: 1
discount_rate: 0.05
currency: USD
campaigns: {cost: 500}
methods:
  visual:
    cost: 50
    pod: {model: log_logistic, median: 1, slope: 2}
    sizing_sd: 0.3
member_sets:
  braces:
    count: 2
    methods: [visual]
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.6, cov: 0.5}
      coating_life: 0
      critical_size: 5
      exponent: 1
    repair: {model: replace, cost: 1000, above: 2}
    threshold_options: [1.5]
    designs:
      thicker: {cost: 900, deterioration: {critical_size: 6}}
    failure: {cost: 50000, catastrophe: {probability: 0.01, cost: 1000000}, afterwards: out}
    target: {annual_pf: 0.01}
system:
  works_while: {at_least: 1, of: [braces]}
  failure: {cost: 2000000}
  target: {annual_pf: 0.001}
