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
twins = bl.ClaytonEstimator(shared=("shape", "scale"))
model = bl.Regression(twins, both="arrhenius(temp_c) + supplier")
hot = model.fit(bl.datasets.load("pump_life_test"))
use = {"temp_c": 50, "supplier": "B"}

plots = {
    "pairs": bl.plot.pairs(fit, names=names),
    "probability": bl.plot.probability(fatigue, "x", names=("Left spring", "Right spring")),
    "weibull": bl.plot.weibull(fit, "x", names=names),
    "reliability": bl.plot.reliability(fit, "series"),
    "hazard": bl.plot.hazard(fit, "series"),
    "joint_survival": bl.plot.joint_survival(fit, names=names),
    "profile": bl.plot.profile(fit, "rho"),
    "warranty": bl.plot.warranty(fit, 600, 800, names=names),
    "life_stress": bl.plot.life_stress(hot, "temp_c", "parallel", at=use),
    "forest": bl.plot.forest(hot),
    "residuals": bl.plot.residuals(hot),
}
for name, ax in plots.items():
    ax.figure.set_size_inches(5.6, {"life_stress": 4.8, "forest": 2.8}.get(name, 4.2))
    dpi = 100 if name in ("reliability", "life_stress") else 75
    ax.figure.savefig(folder / f"{name}.png", dpi=dpi)
pyplot.close("all")
