"""One Markov chain: the iteration kernel, its driver in Python, and the tally of its draws."""
