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
    evaluate.show(evaluate.measure())
    print()
    plan.main(arguments.huge)
