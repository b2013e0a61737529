# format 1; python 3.11.7, evoframe 0.1.0, numpy 2.4.6, numba 0.68.1
problem: {name: spin_glass, model: ea, size: 12, dimensions: 2, couplings: gaussian, field: 0.0, seed: 3}
population: 24
selection: {name: boltzmann, temperature: null, pressure: 0.1, draw: in_place}
crossover: {name: cluster, parents: 6, shrink: 2.5, patience: 8}
mutation: {name: thermal, sweeps: 2, temperature: null}
local_search: {name: descent}
survival: {name: crowding, rival: parent}
schedule: {name: annealing, start: 1.2, end: 0.3, generations: 4}
restart: {patience: 3, growth: 1.5, population_growth: 1.5}
stop: {evaluations: 170}
cache: false
unique: false
rescore: false
seed: 7
