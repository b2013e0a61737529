# format 1; python 3.11.7, evoframe 0.1.0, numpy 2.4.6, numba 0.68.1
problem: {name: onemax, size: 200}
population: 24
selection: {name: tournament, size: 2, replace: true}
crossover: {name: uniform, rate: 0.9}
mutation: {name: flip, rate: 0.005}
local_search: none
survival: {name: plus, children: 24}
schedule: none
restart: none
stop: {evaluations: 1000}
cache: false
unique: false
rescore: false
seed: 7
islands: {count: 3, every: 10, migrants: 2, topology: ring}
