# yaml-language-server: $schema=schema.json
# A textbook GA on the simplest problem: count the ones in a string of bits.
problem: {name: onemax, size: 200}
population: 100
selection: {name: roulette, scaling: sigma}
crossover: two_point
mutation: flip
survival: {name: generational, elites: 2}
stop: {target: 200, generations: 2000}
seed: 1
