"""The method of refit3: ladders over a wide prior, and the running formula fitted to them."""
