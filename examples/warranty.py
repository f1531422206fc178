"""The price of a longer warranty, and the manual's plot: python examples/warranty.py docs/images"""

import sys
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import bivlife as bl

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")

# Four years of sales. The manufacturer sees only the failures within 3 years and 60,000 km.
lives = bl.Downton(1.8, 9, 1.6, 190_000, rho=0.7).sample((4, 5000), rng=1)
years = np.array([3, 3, 2, 1])
claimed = (lives.x <= years[:, None]) & (lives.y <= 60_000)
data = bl.Pairs.from_claims(
    lives.x[claimed],
    lives.y[claimed],
    unclaimed=(~claimed).sum(axis=1),
    x_limit=years,
    y_limit=60_000,
)

fit = bl.DowntonEstimator().fit(data)
extension = fit.forecast(5, 100_000, beyond=(3, 60_000), cost=400)
print(f"The extension costs {extension.cost}")

ax = bl.plot.warranty(fit, 5, 100_000, names=("age (years)", "distance (km)"))
ax.figure.set_size_inches(6.4, 4.6)
ax.figure.savefig(folder / "warranty_claims.png", dpi=85)
pyplot.close("all")
