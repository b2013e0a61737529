# yaml-language-server: $schema=schema.json
# Blocks of bits in which every small step leads away from the best. The defaults learn to change whole
# blocks; try --set survival=plus to see a single population fall into the traps.
problem: {name: trap, size: 100, k: 4}
stop: {target: 100, evaluations: 200000}
seed: 1
