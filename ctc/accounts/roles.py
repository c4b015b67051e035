from enum import StrEnum


class Role(StrEnum):
    VIEWER = "viewer"
    DISPATCHER = "dispatcher"
    SUPERVISOR = "supervisor"
    TIMETABLE = "timetable"


# Those who send commands, and on a simulated network work the clock and the instructor's panel.
OPERATORS = (Role.DISPATCHER, Role.SUPERVISOR)
