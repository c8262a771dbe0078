"""Sizes past which input is refused. All are above what real registries bring."""

MAX_FILE_BYTES = 1024**3
MAX_UNPACKED_BYTES = 4 * 1024**3
MAX_ROWS = 5_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 200_000_000

MAX_OUTCOMES = 8
MAX_COVARIATES = 60
MAX_ADJUSTERS = 200
MAX_RULES = 60
MAX_CONDITIONS = 10
MAX_CATEGORIES = 50
MAX_ENCODED_COLUMNS = 200
MAX_OUTCOME_LEVELS = 101
SMALLEST_ARM = 5

# The paper's methods decompose one matrix of patients by patients for each regression.
MAX_EXACT_ROWS = 5_000
MAX_STUDY_FILE_BYTES = 200 * 1024**2
MAX_SETUP_BYTES = 2 * 1024**2
