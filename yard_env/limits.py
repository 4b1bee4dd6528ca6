"""The largest scenario accepted. The simulator's state is sized by the yard limits."""

NEVER = 2**30  # the time of what does not happen: later than any minute of any run

MAX_PULL = 140  # cars that one pull job can move
MAX_TRACKS = 256  # in each of the three areas
MAX_TRACK_CARS = 1000
MAX_ENGINES = 32
MAX_BLOCKS = 256
MAX_COMBINATIONS = 256
MAX_COMBINATION_ENTRIES = 4096  # blocks listed, over all combinations
MAX_DAYS = 1000
MAX_CARS = 2_000_000
MAX_MINUTES = 10_000  # any one duration among the yard's parameters
