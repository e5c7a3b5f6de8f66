"""A result in the order in which people read it, for the terminal and the reports alike."""

from collections.abc import Iterable
from itertools import count, product
from string import ascii_uppercase

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Campaign, Choice
from hullwise.lifecycle.results import Result


def sets_by_choice(campaign: Campaign) -> dict[Choice, list[str]]:
    sets: dict[Choice, list[str]] = {}
    for each in campaign.inspections:
        sets.setdefault(each.choice, []).append(each.member_set)
    return dict(sorted(sets.items(), key=lambda item: str(item[0])))


def choice_letters(campaigns: Iterable[Campaign]) -> dict[Choice, str]:
    """A, B, C and so on, in the order of first use."""
    choices = dict.fromkeys(each.choice for c in campaigns for each in c.inspections)
    letters = ("".join(word) for n in count(1) for word in product(ascii_uppercase, repeat=n))
    return dict(zip(choices, letters, strict=False))


def has_targets(case: Case) -> bool:
    return any(each.target.limits for each in (*case.member_sets.values(), case.system) if each)


def nearest_to_target(result: Result) -> list[str]:
    """The sets by the share of a target that they use, and then by their annual probability."""

    def nearness(name: str) -> tuple[float, float]:
        each, limits = result.member_sets[name], result.case.member_sets[name].target.limits
        used = [getattr(each, curve).max() / limit for curve, limit in limits.items()]
        return max(used, default=0.0), each.annual_pf.max()

    return sorted(result.member_sets, key=nearness, reverse=True)


def riskiest(result: Result) -> list[str]:
    """The sets by their expected cost of failure."""
    return sorted(result.member_sets, key=lambda name: -result.member_sets[name].cost.failure)
