"""Spin glasses, Ising models, max-cut and QUBO: one sparse model, and the operators that know it."""
