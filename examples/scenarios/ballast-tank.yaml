# Scenarios for ../ballast-tank.yaml. The weights and factors are assumed, for illustration.
format: 1
scenarios:
  as designed: {weight: 3}
  warm cargo next door:
    weight: 1
    inputs: {corrosion life: x0.7, campaign cost: x1.2}
