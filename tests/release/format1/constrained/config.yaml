# format 1; python 3.11.7, evoframe 0.1.0, numpy 2.4.6, numba 0.68.1
problem:
  name: custom
  objective: '<Python object: ridge>'
  genome: {name: real, low: -5.0, high: 5.0, size: 4, log: false}
  sense: min
  vectorized: false
  constraints:
  - '<Python object: too_far>'
population: 24
selection: {name: tournament, size: 2, replace: true}
crossover: {name: differential, share: 0.5}
mutation: {name: polynomial, rate: 0.25, eta: 20.0}
local_search: none
survival: {name: plus, children: 24}
schedule: none
restart: none
stop: {evaluations: 250}
cache: false
unique: false
rescore: false
seed: 7
