# yaml-language-server: $schema=schema.json
# Kauffman's rugged landscape. A larger k makes it more rugged, and the problem's seed picks the landscape.
problem: {name: nk, size: 100, k: 4, seed: 1}
stop: {patience: 200}
seed: 1
