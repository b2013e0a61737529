# yaml-language-server: $schema=schema.json
# The shortest round trip through 200 made-up towns. Only `problem` is needed; the rest shows what can change.
problem: {name: tsp, file: data/towns200.tsp}
population: 50
crossover: {name: edge_assembly, trials: 30}
stop: {patience: 50, seconds: 10}
seed: 1
