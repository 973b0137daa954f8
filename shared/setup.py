"""What the manager's pages show of people, types, hours and finished work."""

from datetime import datetime

from pydantic import BaseModel

from shared.problem import Profile, TaskType

Between = tuple[datetime, datetime]


class TypeRow(BaseModel):
    name: str
    configured: TaskType | None  # None if tasks have it and nobody has set it up
    learned: TaskType | None
    open: int


class Person(BaseModel):
    profile: Profile
    learned: dict[str, float]  # efficiencies


class Leaver(BaseModel):
    id: str
    name: str | None
    left: datetime


class Setup(BaseModel):
    types: list[TypeRow]
    people: list[Person]
    leavers: list[Leaver]


class PersonsWeek(BaseModel):
    id: str
    rostered: list[Between]
    absences: list[Between]
    timezone: str | None
    usual: dict[str, list[tuple[str, str]]]


class Finished(BaseModel):
    id: str
    title: str | None
    type: str
    group: str | None
    labels: list[str]
    ending: str
    at: datetime | None
    analyst: str | None
