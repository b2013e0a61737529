"""
Select features
===============

Feature selection for a scikit-learn model: the few columns that predict best, by cross-validation.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import make_regression
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import train_test_split

import evoframe as ef

PRICE = 0.005  # what a feature must add to the score to be worth having

data, target, slopes = make_regression(120, 60, n_informative=4, noise=10, coef=True, random_state=3)
train, test, train_target, test_target = train_test_split(data, target, test_size=0.5, random_state=0)
model = RidgeCV(alphas=[0.1])


def merit(columns):
    """Ridge regression has its leave-one-out error at no cost. For other models, use `cross_val_score`."""
    error = -model.fit(train[:, columns], train_target).best_score_
    return 1 - error / train_target.var() - PRICE * len(columns)


def held_out_score(columns):
    """On rows that the search never saw, since the best of many scores is too good to be true."""
    return model.fit(train[:, columns], train_target).score(test[:, columns], test_target)


# With a DataFrame, give the names instead: ef.Subset(frame.columns, ...). For a slow model, add workers=4.
features = ef.Subset(data.shape[1], size=(1, 8))
result = ef.maximize(merit, features, stop={"evaluations": 400}, cache=True, seed=1)
print(f"chosen: {result.best_genome}; the data were made from {slopes.nonzero()[0]}")
print(f"test score: {held_out_score(result.best_genome):.3f}; with all: {held_out_score(slice(None)):.3f}")

plt.bar(range(len(slopes)), slopes, color="grey", label="true weight")
plt.plot(result.best_genome, slopes[result.best_genome], "o", label="chosen")
plt.xlabel("feature")
plt.legend()
plt.show()
