"""What a run with several objectives keeps of its Pareto front, and how its members use that."""
