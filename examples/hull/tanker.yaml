# The midship section of an invented double-hull product tanker of about 47,000 dwt.
# Every figure is assumed: it shows the format, and is not a ship that was built.
#
#   hullwise hull examples/hull/tanker.yaml --charts charts
#   hullwise hull examples/hull/tanker.yaml --age 15 --gaugings examples/hull/tanker-gaugings.csv
format: 1
name: Product tanker, midship
half: true               # one side is given; the centreline bulkhead at its full thickness

ship:
  length: 174            # rule length, m
  beam: 32.2
  block_coefficient: 0.8
  rule: S11

# y runs outboard from the centreline and z up from the base line. Ends, span and radius are in m,
# thickness and corrosion addition in mm, yield stress in MPa. Joints are found from the geometry.
# `plates` may instead name a CSV or XLSX table with these keys as its columns; so may `stiffeners`.
plates:
  - &shell {name: keel, group: bottom, y1: 0, z1: 0, y2: 1.2, z2: 0, thickness: 17, yield_stress: 235, span: 3.6, corrosion_addition: 3}
  - {<<: *shell, name: bottom,          y1: 1.2,  z1: 0,    y2: 14.4, z2: 0,    thickness: 15}
  - {<<: *shell, name: bilge,           y1: 14.4, z1: 0,    y2: 16.1, z2: 1.7,  thickness: 15, radius: 1.7, frame_spacing: 0.9}
  - {<<: *shell, name: lower side,      y1: 16.1, z1: 1.7,  y2: 16.1, z2: 5.2,  thickness: 14,   group: side}
  - {<<: *shell, name: side,            y1: 16.1, z1: 5.2,  y2: 16.1, z2: 15.6, thickness: 14,   group: side}
  - {<<: *shell, name: sheer strake,    y1: 16.1, z1: 15.6, y2: 16.1, z2: 18.8, thickness: 15,   group: side}
  - {<<: *shell, name: deck stringer,   y1: 16.1, z1: 18.8, y2: 14.1, z2: 18.9, thickness: 14,   group: deck, corrosion_addition: 4}
  - {<<: *shell, name: deck,            y1: 14.1, z1: 18.9, y2: 0,    z2: 19.6, thickness: 13,   group: deck, corrosion_addition: 4}
  - {<<: *shell, name: inner bottom,    y1: 0,    z1: 2.1,  y2: 12,   z2: 2.1,  thickness: 15.5, group: inner_bottom, corrosion_addition: 4}
  - {<<: *shell, name: hopper,          y1: 12,   z1: 2.1,  y2: 14.1, z2: 5.2,  thickness: 15,   group: inner_bottom}
  - &inner {name: inner side, group: internal, y1: 14.1, z1: 5.2, y2: 14.1, z2: 18.9, thickness: 12.5, yield_stress: 235, span: 3.6, corrosion_addition: 3}
  - {<<: *inner, name: centre bulkhead, y1: 0,    z1: 2.1,  y2: 0,    z2: 19.6, thickness: 13}
  - {<<: *inner, name: centre girder,   y1: 0,    z1: 0,    y2: 0,    z2: 2.1,  thickness: 15}
  - {<<: *inner, name: side girder,     y1: 12,   z1: 0,    y2: 12,   z2: 2.1,  thickness: 13}
  - {<<: *inner, name: lower stringer,  y1: 14.1, z1: 5.2,  y2: 16.1, z2: 5.2,  thickness: 11.5}
  - {<<: *inner, name: upper stringer,  y1: 14.1, z1: 12.4, y2: 16.1, z2: 12.4, thickness: 11,   yield_stress: 235}

# Sizes and spacing in mm. A row starts at (y, z) and runs towards its plate's second end; without
# a position it is spread evenly. Yield stress and span are the plate's unless they are given.
stiffeners:
  - &bottom {plate: keel, y: 0.8, z: 0, profile: tee, web_height: 350, web_thickness: 11, flange_width: 125, flange_thickness: 16}
  - {<<: *bottom, plate: bottom, y: 1.6,  count: 13, spacing: 800}
  - {<<: *bottom, plate: bottom, y: 12.8, count: 3,  spacing: 800}
  - {plate: inner bottom, count: 14, towards: down, profile: tee, web_height: 375, web_thickness: 11, flange_width: 125, flange_thickness: 16}
  - {plate: hopper, count: 4, towards: outboard, profile: angle, web_height: 335, web_thickness: 11, flange_width: 100, flange_thickness: 16}
  - {plate: lower side, y: 16.1, z: 2, count: 4, spacing: 800, profile: angle, web_height: 335, web_thickness: 11, flange_width: 100, flange_thickness: 16}
  - {plate: side, y: 16.1, z: 6,    count: 8, spacing: 800, profile: bulb, web_height: 320, web_thickness: 12}
  - {plate: side, y: 16.1, z: 13.2, count: 4, spacing: 800, profile: bulb, web_height: 260, web_thickness: 12}
  - {plate: sheer strake, count: 3, profile: bulb, web_height: 240, web_thickness: 11}
  - {plate: deck stringer, count: 2, profile: bulb, web_height: 240, web_thickness: 12}
  - {plate: deck, count: 17, towards: up, profile: bulb, web_height: 240, web_thickness: 12}   # outside the cargo tanks
  - {plate: inner side, y: 14.1, z: 6,    count: 8, spacing: 800, towards: outboard, profile: bulb, web_height: 320, web_thickness: 12}
  - {plate: inner side, y: 14.1, z: 13.2, count: 7, spacing: 800, towards: outboard, profile: bulb, web_height: 260, web_thickness: 11}
  - {plate: centre bulkhead, count: 21, profile: bulb, web_height: 280, web_thickness: 11}
  - {plate: centre girder,  count: 2, profile: flat, web_height: 180, web_thickness: 13}
  - {plate: side girder,    count: 2, profile: flat, web_height: 150, web_thickness: 12}
  - {plate: lower stringer, count: 2, towards: down, profile: flat, web_height: 150, web_thickness: 11}
  - {plate: upper stringer, count: 2, towards: down, profile: flat, web_height: 150, web_thickness: 11}

loads:
  still_water: {hogging: 1000000, sagging: 800000}   # kN·m, from the loading manual. Default: rule minimum
  sea_area: worldwide                               # default: north_atlantic

# Wastage [mm] = rate · (age − coating_life)^exponent, both faces together; the exponent defaults to 1.
service_life: 25
corrosion:
  deck:         {rate: {dist: weibull, mean: 0.10, cov: 0.5}, coating_life: {dist: lognormal, mean: 8,  cov: 0.3}}
  side:         {rate: {dist: weibull, mean: 0.06, cov: 0.5}, coating_life: {dist: lognormal, mean: 10, cov: 0.3}}
  bottom:       {rate: {dist: weibull, mean: 0.06, cov: 0.5}, coating_life: {dist: lognormal, mean: 10, cov: 0.3}}
  inner_bottom: {rate: {dist: weibull, mean: 0.12, cov: 0.5}, coating_life: {dist: lognormal, mean: 7,  cov: 0.3}}
  internal:     {rate: {dist: weibull, mean: 0.08, cov: 0.5}, coating_life: {dist: lognormal, mean: 10, cov: 0.3}}
