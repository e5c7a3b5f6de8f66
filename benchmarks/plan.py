"""`plan` as a whole process, and against simulated annealing on the same evaluator.

python benchmarks/plan.py [--huge]
"""

import argparse
import copy
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from ruamel.yaml import YAML

import hullwise
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import campaign_costs, evaluate_set
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.search import surrogates

CASES = Path(__file__).parents[2] / "shared" / "cases"
TIME_RATIO = 20


def process(*words):
    """Seconds on the clock, CPU seconds, peak MB, and what the command printed."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "hullwise", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    cpu = usage.ru_utime + usage.ru_stime
    return time.perf_counter() - start, cpu, usage.ru_maxrss / 1024, output


def whole_process(label, path):
    clock, cpu, peak, output = process("plan", path, "--json")
    result = json.loads(output)
    saving = result["baselines"]["periodic"]["saving"] / result["baselines"]["periodic"]["cost"]
    print(
        f"| {label} | {clock:.1f} | {cpu:.1f} | {peak:.0f} | {result['cost']['total']:,.0f} "
        f"| {saving:.1%} | {result['gap']:.1%} |",
        flush=True,
    )


def derived(folder, name, change):
    data = YAML(typ="safe").load(CASES / f"{name}.yaml")
    change(data)
    (path := Path(folder) / f"{change.__name__}.yaml").write_text(json.dumps(data))
    return path


def monthly(data):
    data["time_step"] = "1/12"


def tenfold(data):
    """Each copy has a model of its own, so that no work is shared."""
    sets, data["member_sets"] = data["member_sets"], {}
    data["campaigns"]["cost"] *= 10
    for number in range(10):
        for name, members in copy.deepcopy(sets).items():
            size = members["deterioration"]["critical_size"]
            if isinstance(size, dict):
                size["mean"] *= 1 + number / 100
            else:
                members["deterioration"]["critical_size"] *= 1 + number / 100
            data["member_sets"][f"{name} {number}"] = members


def neighbour(rng, case, visits):
    """One inspection changed; or a whole campaign moved, dropped or added."""
    visits = {name: dict(each) for name, each in visits.items()}
    steps, held = case.clock.inspection_steps, sorted(set().union(*visits.values()))
    kind = rng.random() if held else 1.0
    step = rng.choice(held if kind < 0.9 else steps)
    if kind < 0.5:
        name = rng.choice(list(visits))
        visits[name][step] = rng.choice([None, *case.choices(name)])
    elif kind < 0.8:
        to = min(max(step + rng.choice((-1, 1)), steps[0]), steps[-1])
        for each in visits.values():
            each[to] = each.pop(step, None)
    else:
        for name, each in visits.items():
            each[step] = None if kind < 0.9 else rng.choice([None, *case.choices(name)])
    return {name: {k: c for k, c in each.items() if c} for name, each in visits.items()}


def anneal(case, seconds, seed):
    """The least cost within the targets. It prices again only the sets that a move changes."""
    rng, rules, known = random.Random(seed), Rules(case), {}
    compiled = {name: CompiledSet(case, name) for name in case.member_sets}

    def priced(visits):
        cost, excess = campaign_costs(case, rules, Schedule(visits)) @ case.clock.discount, 0.0
        for name, each in visits.items():
            if (key := (name, frozenset(each.items()))) not in known:
                result = evaluate_set(compiled[name], each)
                misses = sum(0.05 + math.log(m.highest / m.limit) for m in result.missed)
                known[key] = result.cost.total, misses
            cost, excess = cost + known[key][0], excess + known[key][1]
        return math.log(cost) + excess, math.inf if excess else cost

    start, visits = time.process_time(), {name: {} for name in case.member_sets}
    energy, least = priced(visits)
    while (used := (time.process_time() - start) / seconds) < 1:
        trial = neighbour(rng, case, visits)
        trial_energy, cost = priced(trial)
        least = min(least, cost)
        if trial_energy - energy < -0.05 * 0.004**used * math.log(1 - rng.random()):
            visits, energy = trial, trial_energy
    return least


def against_annealing(name, seeds):
    """Both start with the tables compiled. The time of `plan` has its proof and baselines too."""
    case = hullwise.load(CASES / f"{name}.yaml")
    hullwise.plan(case, "periodic")
    surrogates.clear_cache()
    start = time.process_time()
    cost = hullwise.plan(case).cost.total
    seconds = time.process_time() - start
    extra = [anneal(case, TIME_RATIO * seconds, seed) / cost - 1 for seed in range(seeds)]
    print(f"| {name} | {seconds:.1f} | {', '.join(f'{each:+.2%}' for each in extra)} |", flush=True)


def main(huge=False, seeds=2):
    print(f"--help: {min(process('--help')[0] for _ in range(3)):.2f} s\n")
    print("| Case | Seconds | CPU seconds | Peak MB | Cost | Saving on periodic | Gap |")
    for name in ("four-sets", "four-sets-targets", "fpso-mixed", "large"):
        whole_process(name, CASES / f"{name}.yaml")
    with tempfile.TemporaryDirectory() as folder:
        whole_process("four-sets, monthly", derived(folder, "four-sets", monthly))
        if huge:
            whole_process("2,000 sets", derived(folder, "large", tenfold))
    print(f"\n| Case | CPU seconds of plan | Annealing for {TIME_RATIO} times as long costs |")
    for name in ("four-sets", "four-sets-targets"):
        against_annealing(name, seeds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--huge", action="store_true", help="plan 2,000 sets too")
    main(parser.parse_args().huge)
