"""The search for a small profile: Sloan's orders, and annealing."""

from bwbb.parameters import Share

SLOAN_WEIGHTS: tuple[float, ...] = (1 / 2, 1 / 16)
"""What a step of distance counts against a vertex more in the front, in `--method sloan`. The first
is Sloan's own. The second suits irregular meshes."""
WEIGHT_RANGE: tuple[float, float] = (1 / 40, 2)
"""The range from which the starts draw that weight."""
STARTS_SHARE: Share = 0.25
"""The part of the run that goes to starts. More finds a better shape, and polishes it less."""
REFINING_CHANCE: Share = 0.3
"""How often a start is guided by the best order, and not by distances."""
REACH: float = 3
"""The furthest slide, as a multiple of the mean front. Longer slides cost more, and cross
barriers."""
HOT: float = 1.2
"""The first temperature, times the root of the mean front. Hotter forgets more of the start."""
HOT_VERTICES: float = 3000
"""At this size the first temperature is halved, and beyond it falls further."""
HEAT_SPREAD: float = 1.3
"""Each core's first temperature is drawn within this ratio, so that they do not all fail alike."""
COLD: float = 0.15
"""The last temperature. Colder spends more moves frozen."""
STAGE_WORK: float = 3
"""The work at one temperature. Less follows the schedule more closely, and costs more calls."""
RECORDING_STAGE: Share = 0.85
"""From this part of the annealing on, each stage's order is compared with the best."""
WORK_PER_VERTEX: float = 5
"""The work for each vertex, if no limit is given."""
MAX_WORK: float = 5000
"""The most work, if no limit is given."""
