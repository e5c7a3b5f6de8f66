# A new floating production unit, on which fatigue and corrosion share the same campaigns.
#
#   hullwise plan examples/floating-unit.yaml
#
# All numbers are illustrative. Units: years, mm, MPa, and one currency.
format: 1
name: Floating production unit
service_life: 25
discount_rate: 0.05       # real, per year
currency: USD

campaigns:
  cost: 60000                 # tank entry and access, paid once whatever is inspected
  required: [5, 10, 15, 20]   # the renewal surveys are held in any case

methods:
  close visual:
    cost: 60                  # per member
    pod: {model: log_logistic, median: 8, slope: 1.1}   # finds half of the cracks of 8 mm
    sizing_sd: 1.5            # the error of a measured size
  eddy current:
    cost: 450
    pod: {model: log_logistic, median: 0.45, slope: 0.9}
    sizing_sd: 0.4
  thickness gauging:
    cost: 90
    pod: {model: constant, probability: 0.95}           # one thin plate in twenty is passed over
    sizing_sd: 0.25

# What several sets share is written once.
templates:
  welded detail:
    methods: [close visual, eddy current]
    deterioration:
      model: paris            # da/dN = e^ln_c (geometry_factor stress_range sqrt(pi a))^m
      initial_size: {dist: exponential, mean: 0.11}
      ln_c: {dist: normal, mean: -29.3, sd: 0.25}
      m: 3
      geometry_factor: 1.12
      cycles_per_year: 5000000
    repair: {model: replace, above: 1}   # cracks that measure 1 mm or more are welded up

member_sets:
  side longitudinal ends:
    template: welded detail
    count: 120
    deterioration:
      stress_range: {dist: lognormal, mean: 24, cov: 0.25}   # the equivalent constant range
      critical_size: 14                                      # through the thickness
    repair: {cost: 6000}
    failure: {cost: 400000}
    target: {annual_pf: 0.002}   # for each member, in every year

  hopper knuckles:
    template: welded detail
    count: 24
    deterioration:
      stress_range: {dist: lognormal, mean: 20, cov: 0.25}
      critical_size: 22
    repair: {cost: 15000}
    failure:
      cost: 1500000
      # Cargo leaks into a ballast tank, and one such leak in 500 loses the unit.
      catastrophe: {probability: 0.002, cost: 900000000}

  ballast tank deck plating:
    count: 80
    methods: [thickness gauging]
    deterioration:
      model: power_corrosion  # wastage = rate (age - coating_life)^exponent
      rate: {dist: weibull, mean: 0.42, shape: 1.6}
      exponent: 0.6667
      coating_life: {dist: lognormal, mean: 8, cov: 0.4}
      critical_size: {dist: normal, mean: 5, sd: 0.4}
    repair: {model: replace, cost: 9000, above: 3}   # renewed at 3 mm of wastage
    failure: {cost: 250000}
