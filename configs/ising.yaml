# yaml-language-server: $schema=schema.json
# An Ising model with H = -sum(J s s) - sum(h s).
problem: {name: ising, sign: minus, file: data/ladder24.txt}
stop: {seconds: 5, patience: 100}
seed: 1
