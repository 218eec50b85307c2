"""How each core's memory for models and tables is shared out. The shares add up to 1."""

from bwbb.parameters import Share

BALLS: Share = 0.4
"""The table of balls. A graph whose table does not fit is not shaved."""
SDP: Share = 0.3
"""The matrices of the SDP. A relaxation that does not fit is skipped."""
CLAUSES: Share = 0.15
"""CaDiCaL's clauses. A formula that does not fit is skipped."""
LANDMARKS: Share = 0.15
"""The landmarks' table of distances. With less, it has fewer landmarks and clusters."""
