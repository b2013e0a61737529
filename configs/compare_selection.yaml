# yaml-language-server: $schema=schema.json
# Roulette, tournament and rank selection in a textbook GA, on one spin glass and with equal budgets.
#   evoframe compare configs/compare_selection.yaml --out selection
#   evoframe plot selection
problem: {name: spin_glass, size: 10, dimensions: 2, couplings: pm1, seed: 1}
population: 100
crossover: two_point
mutation: flip
local_search: none
survival: {name: generational, elites: 2}
stop: {evaluations: 40000, target: -132}   # short of the -144 that the default spin settings reach

compare:
  seeds: 15
  variants:
    roulette: {selection: roulette}
    roulette, sigma scaling: {selection: {name: roulette, scaling: sigma}}
    tournament: {selection: {name: tournament, size: 3}}
    rank: {selection: rank}
