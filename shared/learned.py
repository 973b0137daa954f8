"""What a live team has learned."""

from pydantic import BaseModel

from shared.problem import TaskType


class LearnedType(BaseModel):
    configured: TaskType
    in_force: TaskType
    completions: int


class LearnedEfficiency(BaseModel):
    configured: float
    in_force: float


class Learned(BaseModel):
    task_types: dict[str, LearnedType]
    analysts: dict[str, dict[str, LearnedEfficiency]]
