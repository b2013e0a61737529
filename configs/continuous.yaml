# yaml-language-server: $schema=schema.json
# A function of real numbers, with its optimum moved off the origin.
# The others are sphere, rosenbrock, ackley and griewank.
problem: {name: rastrigin, size: 30, shift_seed: 1}
stop: {target: 0.001, evaluations: 200000}
seed: 1
