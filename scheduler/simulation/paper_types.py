"""The five task types of the paper's Table 2."""

from shared.problem import TaskType

PAPER_TYPES = {
    "A": TaskType(mean_seconds=1800, sd_seconds=300),
    "B": TaskType(mean_seconds=3600, sd_seconds=900),
    "C": TaskType(mean_seconds=7200, sd_seconds=1200),
    "D": TaskType(mean_seconds=14_400, sd_seconds=2700),
    "E": TaskType(mean_seconds=21_600, sd_seconds=3600),
}
PAPER_FREQUENCIES = {"A": 1.0, "B": 0.75, "C": 0.5, "D": 0.25, "E": 0.05}
