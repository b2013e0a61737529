"""Keep the loop for yourself, when values come from a simulator, a queue or a lab."""

import evoframe as ef


def measure_yield(temperature, minutes):
    return 90 - ((temperature - 72) / 10) ** 2 - ((minutes - 35) / 8) ** 2


ga = ef.GA(ef.Real([20, 5], [120, 60]), sense="max", population=12, stop={"evaluations": 150}, seed=1)
while not ga.done:
    trials = ga.ask()
    ga.tell([measure_yield(*trial) for trial in trials])

print(f"yield {ga.result.best_value:.1f} at", ga.result.best_genome.round(1))
