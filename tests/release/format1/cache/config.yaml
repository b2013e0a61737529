# format 1; python 3.11.7, evoframe 0.1.0, numpy 2.4.6, numba 0.68.1
problem: {name: onemax, size: 12}
population: 24
selection: {name: sus, scaling: proportional, pressure: null}
crossover: {name: uniform, rate: 0.9}
mutation: {name: flip, rate: 0.08333333333333333}
local_search: none
survival: {name: steady_state, children: 2}
schedule: none
restart: none
stop: {evaluations: 41}
cache: true
unique: false
rescore: false
seed: 7
