"""
A spin-glass ground state
=========================

The lowest state found of a 2D Edwards–Anderson glass. The bonds that stay unsatisfied are red.
"""

import matplotlib.pyplot as plt

import evoframe as ef

glass = {"name": "spin_glass", "size": 20, "dimensions": 2, "seed": 1}
result = ef.run({"problem": glass}, stop={"patience": 40}, seed=1)
print(result)

result.plot()
plt.show()
