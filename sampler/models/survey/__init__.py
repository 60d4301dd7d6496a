"""What the action itself shows of a model's traps, whatever a chain does.

Points that begin far apart roll downhill (`descent.py`). Where they end are the model's wells and
pits (`landmarks.py`), and `barriers.py` measures what lies between those.
"""
