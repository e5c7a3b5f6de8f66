# A fixed steel jacket. Divers are dear to bring out, so the question is how seldom will do.
# A brace that breaks under water goes unnoticed until the next dive.
#
#   hullwise plan examples/jacket.yaml
#
# All numbers are illustrative. Units: years, mm, and one currency.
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
    failure:
      cost: 2000000
      catastrophe: {probability: 0.002, cost: 300000000}
      afterwards: hidden

member_sets:
  leg joints:
    template: tubular joint
    count: 24
    deterioration: {initiation_life: 55}    # a number moves the template's mean; the shape stays
    failure: {catastrophe: {probability: 0.02}}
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
    failure: {cost: 600000, catastrophe: {probability: 0}}
