# yaml-language-server: $schema=schema.json
# The largest cut of a weighted graph.
problem: {name: maxcut, file: data/graph40.txt}
stop: {seconds: 5, patience: 100}
seed: 1
