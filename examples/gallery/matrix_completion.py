"""
Matrix completion
=================

A matrix of low rank has far fewer degrees of freedom than entries, so a sample of its entries can
determine the rest. Here `complete` sees a quarter of the entries of a noisy matrix, and is not told
its rank. The baseline fills each column with its mean.
"""

import matplotlib.pyplot as plt
import numpy as np

import workbench as wb

rng = np.random.default_rng(0)
y, x = np.ogrid[0:1:120j, 0:1:120j]
truth = sum(np.sin(5 * k * y + k) * np.cos(4 * k * x) for k in (1, 2, 3))  # of rank 3
missing = rng.random(truth.shape) < 0.75
data = np.where(missing, np.nan, truth + rng.normal(0, 0.1, truth.shape))

result = wb.complete(data)
completed = result.to_array()
means = np.where(missing, np.nanmean(data, axis=0), data)

# %%
# The held-out error needs no knowledge of the truth. It is measured on noisy entries, so it cannot
# fall much below the noise's standard deviation, which is 0.1. The rank is chosen by that error, so
# on noisy data it can include a spare component or more. Their singular values are small.

singular_values = np.linalg.svd(completed, compute_uv=False)
print(f"rank {result.rank}, held-out error {result.held_out_error:.3f}")
print("singular values", singular_values[:5].round(1))


def error(estimate):
    """The root mean square error on the missing entries."""
    return np.sqrt(np.mean((estimate - truth)[missing] ** 2))


assert singular_values[3] < 0.1 * singular_values[2]
assert error(completed) < 0.1 * error(means)

panels = {
    "truth": truth,
    "observed entries": data,
    f"column means\nerror {error(means):.2f}": means,
    f"complete\nerror {error(completed):.2f}": completed,
}
figure, row = plt.subplots(1, 4, figsize=(9, 2.9), layout="constrained")
for axes, (title, matrix) in zip(row, panels.items(), strict=True):
    axes.imshow(matrix, vmin=-2.5, vmax=2.5, interpolation="nearest")
    axes.set(title=title, xticks=[], yticks=[])
plt.show()
