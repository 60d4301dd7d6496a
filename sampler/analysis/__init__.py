"""From histories to estimates, the verdict and fits."""
