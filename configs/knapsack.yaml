# yaml-language-server: $schema=schema.json
# The most profitable load of 60 made-up items. Repair keeps every genome within the capacity.
problem: {name: knapsack, file: data/cargo60.txt}
stop: {patience: 200}
seed: 1
