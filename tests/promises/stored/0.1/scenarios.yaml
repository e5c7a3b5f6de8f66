format: 1
scenarios:
  as designed: {weight: 3}
  dear docking:
    weight: 1
    inputs: {campaign cost: x2, discount_rate: 0.03}
