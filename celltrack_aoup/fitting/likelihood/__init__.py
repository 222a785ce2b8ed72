"""The likelihood method: the Gaussian likelihood of the steps, which losing cells does not bias."""
