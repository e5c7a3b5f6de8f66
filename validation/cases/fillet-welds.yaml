# Section 4.1 of the sequential-cost paper. The count, the life, the Weibull shapes, the PoD curves
# and the chance of a catastrophe are printed. The rest is lost in our copy: the mean lives, the
# crack sizes and the powers of ten of the costs are assumed.
format: 1
name: Fillet welds
service_life: 32
currency: USD

campaigns: {cost: 10000}

methods:
  visual:
    cost: 10
    pod: {model: exponential, threshold: 10, scale: 40}
    follow_up: mechanical
  mechanical:
    cost: 100
    pod: {model: exponential, threshold: 10, scale: 10}

member_sets:
  welds:
    count: 200
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 30, shape: 3}
      propagation_life: {dist: weibull, mean: 30, shape: 5}
      initial_size: 2
      critical_size: 80
    repair: {model: perfect, cost: 1000}
    failure:
      cost: 500000
      catastrophe: {probability: 0.01, cost: 20000000}
