# yaml-language-server: $schema=schema.json
# The ground state of a 3D Edwards-Anderson spin glass. `evoframe check` shows the defaults that fill the rest.
problem: {name: spin_glass, model: ea, size: 8, dimensions: 3, couplings: gaussian, seed: 1}
selection: roulette  # by stochastic acceptance; try tournament, rank, or the default, boltzmann
stop: {seconds: 5, patience: 200}
seed: 1
