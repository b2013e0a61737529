problem: {name: sphere, size: 3}
stop: {evaluations: 450}
compare: {seeds: 1}
