# A fixed steel jacket. Divers are dear to bring out, so the question is how seldom will do.
# A brace that breaks under water goes unnoticed until the next dive.
#
#   hullwise plan examples/jacket.yaml
#
# All numbers are assumed, for illustration. Units: years, mm, and one currency.
format: 1
name: Jacket platform
service_life: 30
discount_rate: 0.04
currency: USD

campaigns: {cost: 700000}     # the vessel and its divers

methods:
  close visual:
    cost: 800
    pod: {model: exponential, threshold: 5, scale: 10}   # sees nothing below 5 mm
    follow_up: magnetic particle                         # to confirm each find
  magnetic particle:
    cost: 5000
    pod: {model: exponential, threshold: 1, scale: 2.5}

templates:
  tubular joint:
    deterioration:
      model: crack_lives      # a time to start a crack, and a time to grow it through the wall
      initiation_life: {dist: weibull, mean: 40, shape: 3}
      propagation_life: {dist: weibull, mean: 18, shape: 4}
      initial_size: 1
      critical_size: 20
    repair: {model: perfect, cost: 90000}   # a clamp: the joint gives no more trouble
    failure: {cost: 400000, afterwards: hidden}   # of the joint alone; the platform's is below

member_sets:
  leg joints:
    template: tubular joint
    count: 24
    deterioration: {initiation_life: 55}    # a number moves the template's mean; the shape stays
    failure: {cost: 2000000}
    target: {annual_pf: 0.0002}
  brace ends:
    template: tubular joint
    count: 60
    deterioration:
      initial_defects: [{size: 1, probability: 0.02}]   # one in fifty left the yard cracked
  conductor frame joints:
    template: tubular joint
    count: 16
    deterioration: {initiation_life: 28}
    access: {magnetic particle: {cost: 8000}}   # cramped, so slower
    failure: {cost: 200000}

# The platform stands while its legs, its bracing and its conductor frames all do.
system:
  works_while:
    all_of:
      - {at_least: 23, of: [leg joints]}
      # The sound brace ends share the storm. If the weakest breaks, the rest take its share.
      - {strength: {dist: normal, mean: 0.85, cov: 0.15}, at_least: 55, of: [brace ends]}   # MN each
      - {at_least: 12, of: [conductor frame joints]}
  load: {dist: gumbel, mean: 11, cov: 0.3}   # MN: the highest base shear in a year
  failure:
    consequences:
      loss: 300000000
      downtime: 150000000
      pollution: {cost: 400000000, probability: 0.1}
  target: {annual_pf: 0.0001}
