"""The evaluator and the planner against their yardsticks, side by side in one run.

python benchmarks/speed.py [--huge] [--damocles FOLDER]
"""

import argparse
import sys

import evaluate
import plan

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--huge", action="store_true", help="plan 2,000 sets too")
    parser.add_argument("--damocles", help="the folder in which it is installed")
    arguments = parser.parse_args()
    sys.path += filter(None, [arguments.damocles])
    plan.main(arguments.huge)  # first, since a child's peak memory starts at this process's
    print()
    evaluate.show(evaluate.measure())
