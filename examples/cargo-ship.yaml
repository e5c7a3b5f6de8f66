# The cargo ship of Hecht and An: 12 like compartments, of which 9 must hold. Each has three
# types of detail, in the proportions 30, 50 and 20 %, and each detail cracks and corrodes.
#
#   hullwise plan examples/cargo-ship.yaml
#
# Values marked "paper" are theirs. They publish no others, so ALL OTHER VALUES ARE ASSUMED.
# Units: years, mm, MPa.
format: 1
name: Cargo ship
service_life: 50              # paper
discount_rate: 0.05           # paper
currency: USD

campaigns: {cost: 75000}      # paper: the cost of an inspection

methods:
  visual:
    cost: 0
    effectiveness: 0.65       # paper: strategy 1
    pod_by_damage: &sight
      crack: {model: exponential, threshold: 10, scale: 10}   # the forms are the paper's
      corrosion: {model: exponential, scale: 1}
  visual with NDE:
    cost: 0
    downtime_cost: 75000      # paper: an inspection then costs 150,000
    effectiveness: 0.85       # paper: strategy 2
    pod_by_damage: *sight

templates:
  detail:
    deterioration:
      model: crack_and_corrosion
      initiation_life: {dist: weibull, mean: 45, shape: 2}
      propagation_life: 22
      initial_size: 10
      critical_size: 200
      coating_life: {dist: uniform, min: 5, max: 15}
      rate: 0.1
      thickness: 14
      strength: 315
      still_water_stress: 60
      wave_stress: 8
    repair: {model: replace, cost: 4000, fraction: 0.9}   # nine finds in ten are repaired
    failure: {cost: 0, afterwards: hidden}                # only the loss of the ship is priced

member_sets:                  # the counts are for the whole ship: 3, 5 and 2 to a compartment
  bracket toes:
    template: detail
    count: 36
    deterioration: {initiation_life: 35}
  stiffener ends:
    template: detail
    count: 60
  butt welds:
    template: detail
    count: 24
    deterioration: {initiation_life: 60, thickness: 16}

system:
  works_while:
    at_least: 9               # paper
    of:
      - copies: 12            # paper
        all_of: [bracket toes, stiffener ends, butt welds]
  failure:
    consequences:             # paper: 500 million in all. The split is assumed
      loss: 150000000
      lives: 200000000
      pollution: {cost: 500000000, probability: 0.25}
      downtime: 25000000
