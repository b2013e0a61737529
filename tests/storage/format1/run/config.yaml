# format 1; evoframe 0.1.0, python 3.11.7, numpy 2.4.6, numba 0.68.1
problem: {name: onemax, size: 16}
population: 6
selection: {name: tournament, size: 2, replace: true}
crossover: {name: uniform, rate: 0.9}
mutation: {name: flip, rate: 0.0625}
local_search: none
survival: {name: plus, children: 6}
schedule: none
restart: {patience: 3, growth: 2.0, population_growth: 1.0}
stop: {evaluations: 20}
cache: true
unique: false
rescore: false
seed: 1
threads: 1
