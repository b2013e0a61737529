problem: {name: onemax, size: 16}
stop: {generations: 3, target: 16}
compare: {seeds: 2}
