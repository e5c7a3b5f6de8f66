# An invented box hull.
format: 1
name: Box hull
half: true
ship: {length: 100, beam: 16, block_coefficient: 0.8, rule: S11}
plates:
  - {name: bottom, group: bottom, y1: 0, z1: 0, y2: 8, z2: 0, thickness: 14, yield_stress: 235, span: 2.4}
  - {name: side, group: side, y1: 8, z1: 0, y2: 8, z2: 8, thickness: 12, yield_stress: 235, span: 2.4}
  - {name: deck, group: deck, y1: 0, z1: 8, y2: 8, z2: 8, thickness: 13, yield_stress: 315, span: 2.4}
stiffeners:
  - {plate: bottom, count: 9, profile: flat, web_height: 200, web_thickness: 14}
  - {plate: side, count: 9, profile: flat, web_height: 180, web_thickness: 12}
  - {plate: deck, count: 9, profile: tee, web_height: 200, web_thickness: 10, flange_width: 90, flange_thickness: 12}
loads: {sea_area: worldwide}
service_life: 10
corrosion:
  deck: {rate: {dist: weibull, mean: 0.1, cov: 0.5}, coating_life: 3}
  side: {rate: 0.05, coating_life: 3}
  bottom: {rate: 0.06, coating_life: 3}
