# yaml-language-server: $schema=schema.json
# Two objectives. With --json, the Pareto front is in "front" and its genomes in "front_genomes".
# The others are zdt1, zdt2, zdt4, zdt6 and dtlz2, which has three or more objectives.
problem: {name: zdt3, size: 30}
stop: {generations: 200}
seed: 1
