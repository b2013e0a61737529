"""
Tune a model
============

Find the settings of a support vector machine in 60 evaluations. Some settings exist only for one kernel.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_wine
from sklearn.model_selection import cross_val_score
from sklearn.preprocessing import scale
from sklearn.svm import SVC

import evoframe as ef

data, target = load_wine(return_X_y=True)
data = scale(data)


def accuracy(settings):
    return cross_val_score(SVC(C=settings["C"], **settings["kind"]), data, target, cv=3).mean()


genome = ef.Mixed(
    {
        "C": ef.Real(1e-3, 1e3, log=True),
        "kind": [
            {"kernel": "linear"},
            {"kernel": "poly", "degree": ef.Integer(2, 4)},
            {"kernel": "rbf", "gamma": ef.Real(1e-4, 10, log=True)},
        ],
    }
)
result = ef.maximize(accuracy, genome, stop={"evaluations": 60}, archive="all", seed=1)
print(f"accuracy {result.best_value:.3f} with {result.best_genome}")

tried = list(zip(result.archive.genomes, result.archive.values, strict=True))
for kernel in ("linear", "poly", "rbf"):
    points = [(settings["C"], value) for settings, value in tried if settings["kind"]["kernel"] == kernel]
    plt.semilogx(*zip(*points, strict=True), "o", label=kernel)
plt.gca().set(xlabel="C", ylabel="accuracy", title="Every setting tried")
plt.legend()
plt.show()
