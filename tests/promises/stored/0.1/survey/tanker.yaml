# A tanker of fifteen years, with a TM1 form and a plain table of findings.
#
# All numbers are illustrative. Units: years, mm, and one currency.
format: 1
name: Tanker after its third special survey
built: 2010-06-30
as_of: 2025-06-30
service_life: 25
discount_rate: 0.05
campaigns: {cost: 40000}

methods:
  gauging: {cost: 40, sizing_sd: 0.2}
  magnetic particle:
    cost: 300
    pod: {model: log_logistic, median: 1.5, slope: 2}
    sizing_sd: 0.5

member_sets:
  deck:
    count: 40
    methods: [gauging]
    correlation: 0.4   # the plates share a coating and a cargo, so the gauged ones inform the rest
    deterioration:
      model: plating
      as_built_thickness: 15
      renewal_thickness: 12
      rate: {dist: lognormal, mean: 0.14, cov: 0.6}
      coating_life: {dist: lognormal, mean: 6, cov: 0.4}
    repair: {model: replace, cost: 9000}
    failure: {cost: 400000}
  bracket toes:
    count: 12
    methods: [magnetic particle]
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 30, cov: 0.7}
      propagation_life: {dist: lognormal, mean: 20, cov: 0.5}
      initial_size: 1
      critical_size: 20
    repair: {model: replace, cost: 6000}
    failure: {cost: 300000}

findings:
  - deck-tm1.csv
  - findings.csv
