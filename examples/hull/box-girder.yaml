# A square steel box of 720 mm, with three flat bars on each side, in the proportions of
# Nishihara's test girders. An independent calculation by the same method gives an ultimate moment
# of 527.3 kN·m. That is a check of the arithmetic, not a test result.
#
#   hullwise hull examples/hull/box-girder.yaml
format: 1
name: Box girder
youngs_modulus: 207000   # MPa

plates:                  # ends and span in m, thickness in mm, yield stress in MPa
  - {name: bottom,    group: bottom, y1: -0.36, z1: 0,    y2: 0.36,  z2: 0,    thickness: 3, yield_stress: 245, span: 0.9}
  - {name: top,       group: deck,   y1: -0.36, z1: 0.72, y2: 0.36,  z2: 0.72, thickness: 3, yield_stress: 245, span: 0.9}
  - {name: port,      group: side,   y1: -0.36, z1: 0,    y2: -0.36, z2: 0.72, thickness: 3, yield_stress: 245, span: 0.9}
  - {name: starboard, group: side,   y1: 0.36,  z1: 0,    y2: 0.36,  z2: 0.72, thickness: 3, yield_stress: 245, span: 0.9}

stiffeners:              # sizes in mm; evenly spaced and on the inside, which is the default
  - {plate: bottom,    count: 3, profile: flat, web_height: 50, web_thickness: 3}
  - {plate: top,       count: 3, profile: flat, web_height: 50, web_thickness: 3}
  - {plate: port,      count: 3, profile: flat, web_height: 50, web_thickness: 3}
  - {plate: starboard, count: 3, profile: flat, web_height: 50, web_thickness: 3}
