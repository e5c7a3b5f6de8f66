"""Seeded random cases and plans, in which members fail often enough to be counted."""

import numpy as np

from hullwise import Campaign, Case, Inspection, Plan

CRITICAL = 10.0  # mm, in every model, so that every method suits every set
MODELS = ("power_corrosion", "paris", "crack_lives")
QUICK_MODELS = ("crack_lives",)


def _pick(rng, *options):
    return options[rng.integers(len(options))]


def _quantity(rng, mean, cov):
    family = _pick(rng, "normal", "lognormal", "gumbel", "weibull", "uniform")
    if family == "uniform":
        return {"dist": family, "min": mean * (1 - 1.7 * cov), "max": mean * (1 + 1.7 * cov)}
    return {"dist": family, "mean": mean, "cov": cov}


def random_model(rng, life, models=MODELS):
    """A model whose typical member lasts about `life` years."""
    match _pick(rng, *models):
        case "power_corrosion":
            exponent = _pick(rng, 1, 1, 0.7, 1.3)
            return {
                "model": "power_corrosion",
                "rate": _quantity(rng, CRITICAL / (0.8 * life) ** exponent, rng.uniform(0.3, 0.55)),
                "coating_life": _pick(rng, 0.2 * life, _quantity(rng, 0.2 * life, 0.4)),
                "critical_size": _pick(rng, CRITICAL, _quantity(rng, CRITICAL, 0.1)),
                "exponent": exponent,
            }
        case "paris":
            return {
                "model": "paris",
                "initial_size": _pick(
                    rng, {"dist": "exponential", "mean": 0.5}, _quantity(rng, 0.5, 0.4)
                ),
                "ln_c": {"dist": "normal", "mean": -27.4 - np.log(life / 1.7), "sd": 0.4},
                "stress_range": _quantity(rng, 50, rng.uniform(0.08, 0.2)),
                "m": 3,
                "cycles_per_year": 1.6e6,
                "critical_size": CRITICAL,
            }
    return {
        "model": "crack_lives",
        "initiation_life": {"dist": "weibull", "mean": 0.55 * life, "shape": rng.uniform(1.2, 3)},
        "propagation_life": _quantity(rng, 0.45 * life, rng.uniform(0.2, 0.45)),
        "initial_size": 0.5,
        "critical_size": CRITICAL,
        "paris_exponent": _pick(rng, 2, 3, 3.5),
        "initial_defects": _pick(rng, [], [{"size": 1, "probability": 0.1}]),
    }


def _method(rng):
    size = rng.uniform(1, 6)
    pod = _pick(
        rng,
        {"model": "exponential", "scale": size, "threshold": _pick(rng, 0, 0.7)},
        {"model": "log_logistic", "median": size, "slope": rng.uniform(0.9, 4)},
        {"model": "threshold", "size": _pick(rng, size, _quantity(rng, size, 0.3))},
        {"model": "constant", "probability": rng.uniform(0.3, 0.9)},
    )
    return {"cost": round(60 / size, 1), "pod": pod, "sizing_sd": _pick(rng, 0, 0.5)}


def _repair(rng, extras):
    repair = {
        "model": _pick(rng, "replace", "replace", "perfect"),
        "cost": round(rng.uniform(50, 400)),
        "above": _pick(rng, None, rng.uniform(1, 5)),
    }
    if extras:
        repair |= _pick(
            rng,
            {"model": "raise_index", "by": _pick(rng, 0.5, 1.0)},
            {"fraction": 0.7, "success": 0.8},
            {"cost_by_size": [{"size": 1, "factor": 1}, {"size": 8, "factor": 3}]},
            {"cost_by_age": [{"age": 0, "factor": 1}, {"age": 20, "factor": 2}]},
        )
    return repair


def _findings(rng, name, members, age):
    """On the first two members, at sizes that the models may well have reached."""
    for member in range(min(members["count"], 2)):
        seen = _pick(
            rng,
            {"result": "nothing found"},
            {"result": "measured", "size": rng.uniform(0.8, 2)},
            {"result": "found", "repaired": True},
        )
        where = {"member_set": name, "member": f"no. {member}", "time": age * rng.uniform(0.7, 1)}
        yield where | {"method": "sizing"} | seen


def _system(rng, sets):
    names = list(sets)

    def node(inside):
        size = sum(sets[each]["count"] if isinstance(each, str) else 1 for each in inside)
        return {"at_least": max(size - int(rng.integers(3)), 1), "of": inside}

    root = node(names)
    if len(names) > 1:
        first, rest = node(names[:1]), node(names[1:])
        root = _pick(
            rng,
            root,
            {"all_of": [first, rest]},
            {"any_of": [first, rest]},
            node([first, *names[1:]]),
        )
    elif sets[names[0]]["count"] == 4:
        root = {"at_least": 1, "of": [{"copies": 2, "all_of": names}]}
    system = {"works_while": root, "failure": {"cost": 50_000}}
    if rng.random() < 0.35:
        for each in root.get("all_of") or root.get("any_of") or [root]:
            size = sum(sets[i]["count"] if i in names else i.get("copies", 1) for i in each["of"])
            each["strength"] = _pick(rng, 2.2 / size, _quantity(rng, 2.8 / size, 0.15))
        system["load"] = {"dist": "gumbel", "mean": 1, "cov": 0.22}
    return system


def random_data(
    seed,
    *,
    sets=None,
    steps=None,
    models=MODELS,
    targets=False,
    extras=False,
    escalation=False,
    correlation=False,
    findings=False,
    system=False,
):
    """A case as its file would have it. `extras` are the rarer options of methods and repairs."""
    rng = np.random.default_rng(seed)
    time_step = _pick(rng, 1, 1, 0.5, 2)
    age = _pick(rng, 4, 6.3) if findings else _pick(rng, 0, 0, 4, 6.3)
    steps = steps or int(rng.integers(10, 25))
    service_life = (age // time_step + steps) * time_step
    methods = {"coarse": _method(rng), "fine": _method(rng)}
    if rng.random() < 0.3:
        methods["coarse"]["follow_up"] = "fine"
    if extras:
        methods["fine"] |= {"effectiveness": 0.85, "false_alarm": 0.03, "downtime_cost": 40}
    if escalation:
        methods["coarse"] |= _pick(
            rng, {"sample": 0.3}, {"escalate_to": "fine"}, {"sample": 0.5, "escalate_to": "fine"}
        )
    member_sets = {}
    for number in range(sets or int(rng.integers(1, 4))):
        catastrophe = _pick(rng, None, {"probability": 0.01, "cost": 200_000})
        member_sets[f"set {number + 1}"] = {
            "count": int(rng.integers(1, 6 if system else 13)),
            "methods": ["coarse", "fine"],
            "deterioration": random_model(rng, service_life * rng.uniform(1.2, 2.2), models),
            "correlation": _pick(rng, 0.3, 0.6, 0.9) if correlation else 0,
            "repair": _repair(rng, extras),
            "failure": {
                "cost": round(rng.uniform(1000, 20_000)),
                "catastrophe": catastrophe,
                "afterwards": _pick(rng, "out", "renewed", "hidden"),
            },
            "target": _pick(
                rng,
                {},
                {"annual_pf": 0.02, "basis": _pick(rng, "expected", "no_repair")},
                {"cumulative_pf": 0.1},
            )
            if targets
            else {},
        }
    data = {
        "service_life": service_life,
        "age": age,
        "time_step": time_step,
        "discount_rate": _pick(rng, 0, 0.05),
        "campaigns": {
            "cost": round(rng.uniform(0, 600)),
            "required": _pick(rng, [], [], [service_life - steps // 2 * time_step]),
        },
        "methods": methods,
        "member_sets": member_sets,
    }
    if findings:
        pod = {"model": "exponential", "scale": 1.5}
        methods["sizing"] = {"cost": 30, "pod": pod, "sizing_sd": 0.6, "false_alarm": 0.01}
        data["findings"] = [
            each
            for name, members in member_sets.items()
            for each in _findings(rng, name, members, age)
        ]
    if system:
        data["system"] = _system(rng, member_sets)
    return data


def random_case(seed, **options):
    """The options are those of `random_data`."""
    return Case.model_validate(random_data(seed, **options))


def random_plan(case, seed):
    """Up to four campaigns, each of which inspects most sets."""
    rng = np.random.default_rng([seed, 1])
    steps = rng.permutation(case.clock.inspection_steps)[: rng.integers(2, 5)]
    campaigns = []
    for step in sorted(steps):
        inspections = tuple(
            Inspection(name, _pick(rng, *case.method_names(name)))
            for name in case.member_sets
            if rng.random() < 0.8
        )
        if inspections:
            campaigns.append(Campaign(float(case.clock.times[step]), inspections))
    return Plan(tuple(campaigns))
