from gpssteer.store.broadcast import issued_sets as issued_sets
from gpssteer.store.estimates import found_steps as found_steps
from gpssteer.store.estimates import record_ends as record_ends
from gpssteer.store.reports import newest_accepted_epoch as newest_accepted_epoch
