"""What a kernel reports of the node that it has shaved."""

ALIVE = 0
"""The node has reached its fixpoint, and may hold an order."""
DEAD = 1
"""The rules fail on the node, so it holds no order."""
HALL_VIOLATED = 2
"""The node has reached its fixpoint, but some range of positions holds too many windows."""
PAUSED = 3
"""The budget ran out before the fixpoint."""
LOG_FULL = 4
"""There is no room left for the proof."""
