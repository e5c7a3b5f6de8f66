# Invented. Its sets come from a template and a register.
format: 1
name: Barge Ægir
built: 2020-01-01
as_of: 2024-01-01
service_life: 8
discount_rate: 0.05
currency: EUR
campaigns: {cost: 2000, required: [6]}
methods:
  gauging: {cost: 20, sizing_sd: 0.2}
templates:
  plate:
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.4, cov: 0.4}
      coating_life: 1
      critical_size: 5
    repair: {model: replace, cost: 3000, above: 2.5}
    failure: {cost: 200000}
    target: {annual_pf: 0.01}
member_sets: register.csv
findings: findings.csv
