# A fixed steel jacket: tubular joints under water, and members in the splash zone.
#
#   hullwise check case.yaml                  validates it, and lists the values that hullwise assumed
#   hullwise plan case.yaml --out plan.xlsx   plans it
#
# ILLUSTRATIVE: every date, cost, thickness, fatigue life, target and finding here and in the
# workbook is invented. Replace them with your own before you rely on a result.
# Units: years, mm, MPa, and the one currency below.
format: 1
name: Four-legged jacket
built: 2008-06-30       # entry into service
as_of: 2026-09-30       # today. Move it on when you add a survey
service_life: 35        # years from `built` to the end of the plan
time_step: 1            # campaigns fall on anniversaries of `built`; 0.5 or 0.25 is finer, and slower
discount_rate: 0.05     # real, per year
currency: USD

campaigns:
  cost: 600000                  # to bring out a vessel with divers, for each campaign

methods:
  close visual:
    cost: 1500                    # per joint, with the cleaning
    pod: c210_visual_difficult    # a published curve of the probability of detection
  ACFM:
    cost: 9000
    pod: c210_surface_underwater
    sizing_sd: 1                  # the error of a measured depth
  gauging:                        # no `pod`: a gauging always gives a reading
    cost: 800
    sizing_sd: 0.3

# What the sets of one kind share.
templates:
  brace joint:
    methods: [close visual, ACFM]
    deterioration:
      model: sn_fatigue           # the register gives sn_class, thickness and fatigue_life
      environment: seawater_cp    # or air, free_corrosion
    repair:                       # each crack that is found is repaired
      model: replace
      cost: 120000                # to cut it out and weld it again
      cost_by_size:               # but a shallow flaw is only ground out
        - {size: 1, factor: 0.1}  # a tenth of the cost up to 1 mm deep
        - {size: 3, factor: 1}    # all of it from 3 mm
    failure:                      # a crack through the thickness
      cost: 1500000
      catastrophe: {probability: 0.002, cost: 400000000}   # the platform is lost
      afterwards: renewed
    target: {annual_pf: 0.003}    # for each member, in every year
  leg joint:
    template: brace joint         # all as above, but for what follows
    failure:
      cost: 5000000
      catastrophe: {probability: 0.02}
    target: {annual_pf: 0.0005}
    max_interval: 10              # years: the longest that the set may go without inspection
  splash zone:
    methods: [gauging]
    deterioration:
      model: plating              # the register gives as_built_thickness and renewal_thickness
      # In mm a year. The register's "Corrosion rate" replaces the mean; the scatter stays.
      rate: {dist: lognormal, mean: 0.3, cov: 0.4}
      coating_life: {dist: lognormal, mean: 12, cov: 0.35}
    repair:
      model: replace
      cost: 150000
      above: 2                    # renew at this wastage; the register's "Repair above" overrides it
    failure: {cost: 2000000, afterwards: renewed}
    target: {annual_pf: 0.002}

# One row for each member set. A filled cell overrides the row's template.
member_sets: {file: workbook.xlsx, sheet: Register}

# What past surveys saw, one row for each member. A finding repairs nothing unless it says so.
# Where a whole set was inspected, one row with the member `all others` covers the clean ones.
findings: {file: workbook.xlsx, sheet: Findings}
