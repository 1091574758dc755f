"""Sizes past which input is refused. docs/scenarios.md lists them for users."""

from vsnsim.errors import InputError

SCENARIO_BYTES = 30_000_000
POINT_FILE_BYTES = 50_000_000
UNPACKED_BYTES = 200_000_000
NESTING = 30
YAML_VALUES = 2_500_000
LIST_ITEMS = 600_000
MAPPING_KEYS = 300_000
SECTION_KEYS = 100
CORNERS = 500_000
ALL_POINT_FILES_BYTES = 200_000_000
LINES = 3_000_000
COMMENTS = 300_000
COLUMNS = 2_000
CELLS = 25_000_000
CAMERAS = 200_000
TARGETS = 200_000
LINKS = 3_000_000
SHADOWING_PAIRS = 20_000_000
SIGHTLINES = 3_000_000
OBSTACLE_PAIRS = 50_000_000
CROSSINGS = 20_000
PANS = 360
K = 100
RETRIES = 100
GATEWAYS = 1_000
EVENTS = 10_000
OUTAGES = 100_000
REGIONAL_FAILURES = 1_000_000
STEPS = 2_000_000_000
SWEEP_POINTS = 10_000
SWEEP_RUNS = 200_000
MAGNITUDE = 1e15
DISTANCE_FROM_ORIGIN_M = 300_000


def enforce(amount: float, limit: float, what: str, advice: str = "") -> None:
    if amount > limit:
        ending = f"; {advice}" if advice else ""
        raise InputError(f"{amount:,.0f} {what} is over the limit of {limit:,.0f}{ending}")
