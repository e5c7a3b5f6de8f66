"""The case, the plan, the evaluator, the simulator and systems."""
