"""Draw the manual's images: python examples/plots.py docs/images"""

import sys
from pathlib import Path

from matplotlib import pyplot

import bivlife as bl

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
names = ("Pump", "Motor")
truth = bl.Downton(shape1=2.2, scale1=900, shape2=1.7, scale2=1100, rho=0.7)
data = truth.sample(80, censoring=bl.TypeI(1300, 1500), rng=4)
fit = bl.DowntonEstimator().fit(data)
cracks = bl.Gaussian(2, 900, 2, 900, rho=0.6, margins="lognormal").sample(80, rng=4)
fatigue = bl.GaussianEstimator(margins="lognormal").fit(cracks)

plots = {
    "pairs": bl.plot.pairs(fit, names=names),
    "probability": bl.plot.probability(fatigue, "x", names=("Left spring", "Right spring")),
    "weibull": bl.plot.weibull(fit, "x", names=names),
    "reliability": bl.plot.reliability(fit, "series"),
    "hazard": bl.plot.hazard(fit, "series"),
    "joint_survival": bl.plot.joint_survival(fit, names=names),
    "profile": bl.plot.profile(fit, "rho"),
    "warranty": bl.plot.warranty(fit, 600, 800, names=names),
}
for name, ax in plots.items():
    ax.figure.set_size_inches(5.6, 4.2)
    ax.figure.savefig(folder / f"{name}.png", dpi=100 if name == "reliability" else 75)
pyplot.close("all")
