"""Scores the product's policy search on IMP-MARL's k-out-of-n environments (Leroy et al. 2023).

    python benchmarks/imp_marl.py --parts 5 --working 4 [--correlated] [--campaign] [--json]
    python benchmarks/imp_marl.py --all

Costs are means over fresh episodes of an environment that shares no code with the solver. Seconds
are those of one core, spent on finding the policy. The tables are read from ../shared/data.
"""

import argparse
import csv
import json
import os
import sys
import time
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np

from benchmarks.imp_marl_environment import DATA, Setting, play
from benchmarks.imp_marl_problem import Agent, BenchmarkRehearsal, problem_of
from hullwise.planning.policy.problem import Deadline
from hullwise.planning.policy.search import Search, find_policy

EFFORT = 4e8  # that of `hullwise policy` with a time limit of 960 s or more
MOST_PARTS = 1000


def published(folder):
    """By setting: the heuristic's score, and the best learnt one as read off a figure."""
    with (folder / "reference" / "published_scores.csv").open(newline="") as file:
        return {
            Setting(
                int(row["agents"]),
                int(row["k"]),
                row["environment"] == "correlated",
                row["campaign"] == "1",
            ): {
                "published_heuristic": float(row["heuristic_cost_published_exact"]),
                "published_learning": float(row["best_marl_cost_digitised"]),
            }
            for row in csv.DictReader(file)
        }


def default_episodes(setting):
    """Few parts are quick to play, and scatter the most."""
    return 1_000_000 if setting.parts == 1 else max(300_000 // setting.parts, 10_000)


def score(setting, *, episodes, seed=0, effort=EFFORT, time_limit=None, folder=DATA):
    searching, scoring = np.random.default_rng(seed).spawn(2)
    started, deadline = time.process_time(), Deadline(time_limit)
    search = Search(effort, searching, deadline, stage=BenchmarkRehearsal)
    policy = find_policy(problem_of(setting, folder), search)
    seconds = time.process_time() - started
    costs = play(setting, partial(Agent, policy), episodes, scoring, folder)
    return vars(setting) | {
        "cost": float(costs.mean()),
        "standard_error": float(costs.std(ddof=1) / np.sqrt(episodes)),
        "seconds": round(seconds, 1),
        "episodes": episodes,
        "stopped": deadline.cut,
    }


def line(result):
    kind = "correlated" if result["correlated"] else "uncorrelated"
    name = f"{result['working']} of {result['parts']}, {kind}" + ", campaign" * result["campaign"]
    words = f"{name:<34}{result['cost']:8.2f} ± {result['standard_error']:.2f}"
    words += f"  in {result['seconds']:5.1f} s" + " (stopped)" * result["stopped"]
    for key in ("heuristic", "learning"):
        if theirs := result.get(f"published_{key}"):
            words += f"  {key} {theirs:6.2f} ({result['cost'] / theirs - 1:+6.1%})"
    return words


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--parts", type=int, metavar="N")
    parser.add_argument("--working", type=int, metavar="K", help="how many must work")
    parser.add_argument("--correlated", action="store_true")
    parser.add_argument("--campaign", action="store_true")
    parser.add_argument("--all", action="store_true", help="the 20 published environments")
    parser.add_argument("--episodes", type=int, help="default: 10,000 or more")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="on each search")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of k_out_of_n.npz")
    parser.add_argument("--json", action="store_true", help="one object for each environment")
    args = parser.parse_args()
    if not (args.data / "k_out_of_n.npz").is_file():
        parser.error(f"{args.data} has no k_out_of_n.npz. Give its folder with --data.")
    if args.all and (args.parts or args.working or args.correlated or args.campaign):
        parser.error("--all runs every environment. Remove it, or the options that pick one.")
    if not args.all and not 1 <= (args.working or 0) <= (args.parts or 0) <= MOST_PARTS:
        parser.error(f"give --all, or --parts N and --working K with 1 ≤ K ≤ N ≤ {MOST_PARTS}.")
    if args.seed < 0 or (args.episodes is not None and args.episodes < 2):
        parser.error("give a seed of 0 or more, and 2 episodes or more.")
    scores = published(args.data)
    one = Setting(args.parts, args.working, args.correlated, args.campaign)
    for setting in scores if args.all else [one]:
        episodes = args.episodes or default_episodes(setting)
        result = score(
            setting, episodes=episodes, seed=args.seed, time_limit=args.time_limit, folder=args.data
        )
        result |= scores.get(setting, {})
        print(json.dumps(result) if args.json else line(result), flush=True)


if __name__ == "__main__":
    main()
