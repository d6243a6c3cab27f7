"""The `multi_bernoulli` fusion: one labelled multi-Bernoulli filter that weighs silhouettes and boxes together."""
