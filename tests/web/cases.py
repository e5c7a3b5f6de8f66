"""Small inputs, so that planning them takes a moment."""

BARGE = """\
# The comment at the top.
name: Barge
built: 2016-06-30
as_of: 2026-06-30   # today
service_life: 18
discount_rate: 0.05
currency: EUR
campaigns: {cost: 2000}   # a day in port

methods:
  gauging: {cost: 20, sizing_sd: 0.2}
  visual:
    cost: 5       # per plate
    pod: {model: log_logistic, median: 3, slope: 2}

templates:
  plate:
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.15, cov: 0.4}
      coating_life: 2
      critical_size: 5
    repair: {model: replace, cost: 1000, above: 3}
    failure: {cost: 90000}

member_sets:
  deck:
    template: plate
    count: 40
    target: {annual_pf: 0.004}   # class asks for this
  bottom:
    template: plate
    count: 10
    methods: [gauging]
"""
FINDINGS = """\
member_set,member,date,method,result,size
bottom,B1,2027-06-01,gauging,measured,3.4
bottom,B2,2027-06-01,gauging,measured,1.1
"""
SHIPS = """\
imo,name,type,year_built,gt,flag
0000012,Invented Alder,Container Ship,2004,54000,Liberia
0000024,<b>Birch</b>,Bulk Carrier,1999,40000,Togo
0000036,Invented Cedar,Bulk Carrier,2020,30000,Norway
"""
ODD_NAMES = ("<img src=x onerror=alert(1)>", "=1+1 $a_b$ \"'&amp;")
ODD = (
    BARGE.replace("  deck:", f"  '{ODD_NAMES[0]}':")
    .replace("  bottom:", "  '=1+1 $a_b$ \"''&amp;':")
    .replace("visual", "<i>eye</i>")
    .replace("name: Barge", "name: </title></textarea><b>x</b>")
)


def put(folder, text=BARGE, name="barge.yaml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name
