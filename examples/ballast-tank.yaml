# A ballast tank on the drawing board: is a thicker plate or a better coating worth its price,
# and at what wastage should plates be renewed? The plan answers both with the inspections.
#
#   hullwise plan examples/ballast-tank.yaml
#
# All numbers are illustrative. Units: years, mm, and one currency.
format: 1
name: Wing ballast tank
service_life: 25
discount_rate: 0.04
currency: EUR

campaigns:
  cost: 45000                 # afloat, with the tank cleaned and staged for this alone
  required: [5, 10, 15, 20]   # the dockings
  costs:                      # in dock the tank is open anyway
    - {time: 5, cost: 8000}
    - {time: 10, cost: 8000}
    - {time: 15, cost: 8000}
    - {time: 20, cost: 8000}

methods:
  gauging: {cost: 30, sizing_sd: 0.2}   # no `pod`: a gauging always gives a reading

member_sets:
  deck plates:
    count: 40
    deterioration:
      model: power_corrosion
      rate: {dist: weibull, mean: 0.2, cov: 0.5}        # mm a year, once the coating has gone
      coating_life: {dist: lognormal, mean: 7, cov: 0.4}
      critical_size: {dist: normal, mean: 5, sd: 0.4}   # the wastage at which a plate fails
    repair:
      model: replace
      cost: 7000
      above: 3
      cost_by_age: [{age: 10, factor: 1}, {age: 25, factor: 1.4}]   # an old ship's repairs spread
    threshold_options: [2, 2.5]   # the plan may renew sooner than at 3 mm
    designs:                      # each names only what differs; its cost is per plate
      1 mm thicker:
        cost: 900
        deterioration: {critical_size: {dist: normal, mean: 6, sd: 0.4}}
      long-life coating:
        cost: 600
        deterioration: {coating_life: {dist: lognormal, mean: 12, cov: 0.3}}
    failure: {cost: 250000, afterwards: renewed}
    target: {annual_pf: 0.005}
