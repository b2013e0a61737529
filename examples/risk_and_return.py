"""
Risk against return
===================

The portfolios that trade return against risk: two objectives, and a repair.
"""

import matplotlib.pyplot as plt
import numpy as np

import evoframe as ef

returns = np.array([0.02, 0.05, 0.08, 0.12])
volatilities = np.array([0.01, 0.08, 0.15, 0.30])
covariance = np.outer(volatilities, volatilities) * (0.2 + 0.8 * np.eye(4))


def risk_and_return(shares):
    return np.sqrt(shares @ covariance @ shares), shares @ returns


def summing_to_one(shares):
    return shares / shares.sum() if shares.any() else np.full(4, 0.25)


problem = {
    "name": "custom",
    "objective": risk_and_return,
    "sense": ["min", "max"],
    "genome": ef.Real(0, 1, size=4),
    "repair": summing_to_one,
}
result = ef.run({"problem": problem}, stop={"generations": 100}, seed=1)
for (risk, gain), shares in zip(result.front[::11], result.front_genomes[::11], strict=True):
    print(f"risk {risk:6.1%}  return {gain:6.1%}  shares {shares.round(2)}")

plt.plot(*100 * result.front.T, ".", label="the Pareto front")
plt.plot(100 * volatilities, 100 * returns, "s", label="one asset alone")
plt.gca().set(xlabel="risk, %", ylabel="return, %")
plt.legend()
plt.show()
