# yaml-language-server: $schema=schema.json
# Blocks of bits in which every small step leads away from the best. The defaults keep niches alive by
# crowding; try --set survival=plus to see the population fall into the traps.
problem: {name: trap, size: 100, k: 4}
stop: {target: 100, generations: 1000}
seed: 1
