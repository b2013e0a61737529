# yaml-language-server: $schema=schema.json
# The least x'Qx over bits.
problem: {name: qubo, sense: min, file: data/matrix20.txt}
stop: {seconds: 5, patience: 100}
seed: 1
