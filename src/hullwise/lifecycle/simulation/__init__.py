"""Monte Carlo of a plan, member by member. It shares no numerics with the evaluator."""
