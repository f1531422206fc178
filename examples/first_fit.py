"""Fit a bundled sample, and ask whether a series system survives its mission."""

import bivlife as bl

data = bl.datasets.load("series_random_censoring")
fit = bl.MarshallOlkinEstimator(shape=2).fit(data)
print(fit)

value, _, lower, upper = fit.series_reliability(0.3)
print(f"\nSeries reliability at 0.3: {value:.3f} (95% interval {lower:.3f} to {upper:.3f})")
