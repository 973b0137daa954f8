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
# A packed file may hold this much whatever its size, and more in proportion to it.
UNPACKED_BYTES = 8 * MIB
UNPACKED_RATIO = 500
UNPACKED_LINES = 100_000  # or one for each of its bytes
COLUMNS = 16_384  # as in Excel
EMPTY_CELLS = 5_000_000  # that a stray cell may take in
CALENDAR_ROWS = 20_000
CALENDAR_RATIO = 10  # or this many for each of its bytes
READING_SECONDS = 3.0  # of the processor, before any is allowed for a file's size
READING_BYTES = 650_000_000
# On the command line, memory may be this many times the files' size instead.
READING_RATIO = 50
READING_RATIO_PACKED = 200
UPLOAD_SECONDS = 120.0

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
STUCK_SECONDS = 3.0  # of the processor, for which a live search may go without looking at its budget
STUCK_SECONDS_A_TASK = 0.0002
SEARCH_PAUSE_SECONDS = 300  # after a team's search was ended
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
