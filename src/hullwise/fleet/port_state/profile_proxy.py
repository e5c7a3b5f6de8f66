"""The ship risk profile as a ranking of past inspections, as far as their records allow."""

from datetime import date

import numpy as np

from hullwise.arrays import Array
from hullwise.fleet.port_state.flag_lists import published_flag_list
from hullwise.fleet.port_state.records import Records
from hullwise.fleet.port_state.rules import published_rules

_ORDER = {"low": 0.0, "high": 2.0}


def profile_scores(records: Records) -> tuple[dict[str, Array], list[str]]:
    """The official profile where it is recorded, else the Paris points that the columns allow."""
    has = records.context
    if "risk_profile" in has:
        return {"risk profile": np.array([_ORDER.get(x, 1.0) for x in has["risk_profile"]])}, []
    first = date.min if records.days is None else date.fromordinal(int(records.days[0]))
    rules, _ = published_rules().in_force("paris", first)
    points: dict[str, Array] = {}
    # Warships are exempt from port State control: where most rows say so, the label is broken.
    if "type" in has and np.mean(has["type"] == "naval ship") < 0.5:
        points["type"] = rules.type_points * np.array([x in rules.risk_types for x in has["type"]])
    if "age" in has:
        points["age"] = rules.age_points * (has["age"] > rules.older_than).astype(float)
    elif "age_band" in has:
        bands = has["age_band"].astype(float)
        if len(distinct := np.unique(bands[~np.isnan(bands)])):
            older = bands > np.median(distinct)
            points["the older half of the age bands"] = rules.age_points * older.astype(float)
    if "flag_list" in has:
        most = max(rules.black_flag_points.values())
        points["the file's flag list"] = most * (has["flag_list"] == "black").astype(float)
    elif "flag" in has and records.days is not None:
        days = set(records.days.tolist())
        lists = {day: published_flag_list("paris", date.fromordinal(day))[0] or {} for day in days}
        listed = (lists[day].get(flag) for day, flag in zip(records.days, has["flag"], strict=True))
        black = [rules.black_flag_points[x.band] if x and x.band else 0 for x in listed]
        points["flag"] = np.array(black, dtype=float)
    for name, worth in (("class", rules.class_points), ("company", rules.company_points)):
        if (level := has.get(f"{name}_performance")) is not None:
            points[f"{name} performance"] = worth * np.array(
                [x in ("low", "very low") for x in level]
            )
    if "past_detentions" in has:
        often = has["past_detentions"] >= rules.detentions_from
        points["detentions"] = rules.detention_points * often.astype(float)
    if not points:
        return {}, ["the records hold nothing of the risk profile, so it is not compared."]
    note = (
        f"the records do not give the official risk profile. Its proxy is the Paris MoU points for "
        f"{', '.join(points)}; the real profile may do better."
    )
    return {"risk profile (proxy)": np.sum(list(points.values()), axis=0, dtype=float)}, [note]
