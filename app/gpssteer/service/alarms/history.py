from gpssteer.service.alarms.occurrences import acknowledge as acknowledge
from gpssteer.service.alarms.occurrences import get as get
from gpssteer.service.alarms.occurrences import listing as listing
