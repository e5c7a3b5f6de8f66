# Gauging and steel renewal of the invented tanker's hull girder, planned against collapse.
# Every cost, the target and the heated tank's corrosion are assumed.
#   hullwise plan examples/hull/tanker-case.yaml
format: 1
name: Tanker hull girder
service_life: 25
discount_rate: 0.05
currency: USD

campaigns: {cost: 40000}

methods:
  girth belt:
    cost: 6000        # for one section
    sizing_sd: 0.1    # mm, of the mean of its readings

member_sets:
  # One set for each section that differs. Its size is the mean wastage of the gauged groups.
  cargo tanks:
    deterioration:
      model: hull_girder
      section: tanker.yaml
      gauged_groups: [deck]
    repair: {model: replace, cost: 1500000, above: 2.5}   # renews all the section's steel and coating
    threshold_options: [2, 3]
    failure: {cost: 300000000}
    target: {annual_pf: 0.00001}

  # The same scantlings, where heated cargo wastes the deck faster.
  heated tank:
    deterioration:
      model: hull_girder
      section: tanker.yaml
      gauged_groups: [deck]
      corrosion:
        deck: {rate: {dist: weibull, mean: 0.16, cov: 0.5}, coating_life: {dist: lognormal, mean: 6, cov: 0.3}}
    repair: {model: replace, cost: 1500000, above: 2.5}
    threshold_options: [2, 3]
    failure: {cost: 300000000}
    target: {annual_pf: 0.00001}
