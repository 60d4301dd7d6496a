"""From series and facts to a verdict. It does not know which sampler made the draws.

`assessment.py` is the way in. It gets numbers from `quantities.py`, has `checks.py` hold them
against the `rules`, and lets `conclusion.py` put the outcome into words.
"""
