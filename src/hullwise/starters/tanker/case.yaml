# A double-hull tanker in service: hot spots and plating of the cargo region.
#
#   hullwise check case.yaml                  validates it, and lists the values that hullwise assumed
#   hullwise plan case.yaml --out plan.xlsx   plans it
#
# ILLUSTRATIVE: every date, cost, thickness, fatigue life, target and finding here and in the
# workbook is invented. Replace them with your own before you rely on a result.
# Units: years, mm, MPa, and the one currency below.
format: 1
name: Aframax tanker
built: 2012-06-30       # entry into service
as_of: 2026-09-30       # today. Move it on when you add a survey
service_life: 25        # years from `built` to the end of the plan
time_step: 1            # campaigns fall on anniversaries of `built`; 0.5 or 0.25 is finer, and slower
discount_rate: 0.05     # real, per year
currency: USD

campaigns:
  cost: 120000          # cleaning, gas freeing, staging and time off hire, for each campaign
  preset: five_year_class   # a campaign in each intermediate and special survey window

methods:
  close-up visual:
    cost: 40                      # per member
    pod: c210_visual_moderate     # a published curve of the probability of detection
  magnetic particle:
    cost: 300
    pod: c210_surface_normal
    sizing_sd: 0.5                # the error of a measured depth
  gauging:                        # no `pod`: a gauging always gives a reading
    cost: 25
    sizing_sd: 0.2

# What the sets of one kind share.
templates:
  hot spot:
    methods: [close-up visual, magnetic particle]
    deterioration:
      model: sn_fatigue           # the register gives sn_class, thickness and fatigue_life
      environment: air            # or seawater_cp, free_corrosion
    repair:                       # each crack that is found is repaired
      model: replace
      cost: 6000                  # to cut it out and weld it again
      cost_by_size:               # but a shallow flaw is only ground out
        - {size: 1, factor: 0.1}  # a tenth of the cost up to 1 mm deep
        - {size: 3, factor: 1}    # all of it from 3 mm
    failure:                      # a crack through the thickness
      cost: 150000
      afterwards: renewed
    target: {annual_pf: 0.002}    # for each member, in every year
  plating:
    methods: [gauging]
    deterioration:
      model: plating              # the register gives as_built_thickness, renewal_thickness, location
    repair:
      model: replace
      cost: 12000
      above: 2                    # renew at this wastage; the register's "Repair above" overrides it
    failure: {cost: 200000, afterwards: renewed}
    target: {annual_pf: 0.002}

# One row for each member set. A filled cell overrides the row's template.
member_sets: {file: workbook.xlsx, sheet: Register}

# What past surveys saw, one row for each member. A finding repairs nothing unless it says so.
# Where a whole set was inspected, one row with the member `all others` covers the clean ones.
findings: {file: workbook.xlsx, sheet: Findings}
