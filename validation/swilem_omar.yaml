# The platform of Swilem and Omar. They give neither the wall thickness (20 mm), the growth
# curve and the repair costs, nor anything under `system`: all these are assumed.
format: 1
name: Jacket platform
service_life: 32
currency: USD

campaigns: {cost: 10000000}

methods:
  visual:
    cost: 5
    pod: {model: exponential, threshold: 5, scale: 10}
  mechanical:
    cost: 50
    pod: {model: exponential, threshold: 1, scale: 2.5}
  # The paper names these two without defining them, so they are our reading.
  visual, then mechanical:
    cost: 5
    pod: {model: exponential, threshold: 5, scale: 10}
    escalate_to: mechanical
  sampling:
    cost: 50
    pod: {model: exponential, threshold: 1, scale: 2.5}
    sample: 0.2

member_sets:
  deck legs:
    count: 100
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 25, shape: 3}
      propagation_life: {dist: weibull, mean: 20, shape: 4}
      initial_size: 1
      critical_size: 20
      paris_exponent: 3
    repair: {model: perfect, cost: 1000}
    failure:
      cost: 350000
      catastrophe: {probability: 0.000050, cost: 300000000}
  pile connections:
    count: 50
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 20, shape: 3}
      propagation_life: {dist: weibull, mean: 15, shape: 4}
      initial_size: 1
      critical_size: 20
      paris_exponent: 3
      initial_defects: [{size: 1, probability: 0.002}]
    repair: {model: perfect, cost: 1000}
    failure:
      cost: 350000
      catastrophe: {probability: 0.000015, cost: 300000000}
  joints:
    count: 60
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 15, shape: 3}
      propagation_life: {dist: weibull, mean: 15, shape: 4}
      initial_size: 1
      critical_size: 20
      paris_exponent: 3
      initial_defects: [{size: 1, probability: 0.5}]
    repair: {model: perfect, cost: 1000}
    failure:
      cost: 350000
      catastrophe: {probability: 0.000040, cost: 300000000}
  braces:
    count: 40
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 18, shape: 3}
      propagation_life: {dist: weibull, mean: 15, shape: 4}
      initial_size: 1
      critical_size: 20
      paris_exponent: 3
      initial_defects: [{size: 1, probability: 0.01}]
    repair: {model: perfect, cost: 1000}
    failure:
      cost: 350000
      catastrophe: {probability: 0.000050, cost: 300000000}
  piles:
    count: 50
    deterioration:
      model: crack_lives
      initiation_life: {dist: weibull, mean: 25, shape: 3}
      propagation_life: {dist: weibull, mean: 30, shape: 4}
      initial_size: 1
      critical_size: 20
      paris_exponent: 3
    repair: {model: perfect, cost: 1000}
    failure:
      cost: 350000
      catastrophe: {probability: 0.000010, cost: 300000000}

# The sets are in series, and each can lose a tenth of its members. The catastrophes above already
# price the loss of the platform, as in the paper.
system:
  works_while:
    all_of:
      - {at_least: 90, of: [deck legs]}
      - {at_least: 45, of: [pile connections]}
      - {at_least: 54, of: [joints]}
      - {at_least: 36, of: [braces]}
      - {at_least: 45, of: [piles]}
  failure: {cost: 0}
