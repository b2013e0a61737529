problem: {name: onemax, size: 16}
population: 6
selection: roulette
crossover: uniform
mutation: flip
survival: generational
stop: {generations: 3, target: 14}
compare: {seeds: 2}
