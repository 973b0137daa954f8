"""Sizes past which input is refused."""

KIB = 1024
MIB = 1024 * KIB

EVENT_BYTES = 64 * KIB
CONFIGURATION_BYTES = MIB
SHOWN_DATA_BYTES = 4 * KIB  # of an event, in the history and on the board
REQUEST_BYTES = 8 * MIB
UPLOAD_BYTES = 32 * MIB  # of files in base64, from the board
REQUEST_EVENTS = 1_000
UNDO_BYTES = 16 * MIB  # of records as they were, from one batch of events
BACKLOG_EVENTS = 1_000_000
KEPT_ROWS = 2_000_000  # of all a team's last sheets
FILE_BYTES = 500_000_000

OPEN_TASKS = 50_000
ANALYSTS = 2_000
TASK_TYPES = 500
GROUPS = 10_000
LIST_ITEMS = 1_000  # in a task's or a group's lists, and an analyst's qualifications
LINK_CHARACTERS = 2_048
PRIORITY = 20
WEIGHT_NAMES = 20
WAITING_EVENTS = 50_000
HOURS_STATEMENTS = 2_000  # one analyst's spans, absences and returns
WINDOWS_A_DAY = 48
ID_CHARACTERS = 256
SEARCH_SECONDS = 60  # for a live team
EVENT_STREAM_READERS = 5_000  # of one API
REPORT_WEEKS = 260
FAULTS = 1_000  # that are looked for in one request or file

# These keep every score finite, and every divisor and its square above 0.
AMOUNT = 1e6
LEAST_AMOUNT = 1e-6  # of one that cannot be 0
LEAST_EFFICIENCY = 1e-6
MEAN_SECONDS = 1e9
LEAST_MEAN_SECONDS = 1e-3
SECONDS = 1e12
THRESHOLD = 1e12  # of a setting that is turned off by being large
GENERATIONS = 1_000_000
SERIAL = 2**53  # of a revision; JavaScript counts exactly up to here
YEARS = range(1970, 9000)  # with room to add a shift or a report's span to any date
