from gpssteer.store.estimates import edge_after as edge_after
from gpssteer.store.estimates import estimates_around as estimates_around
from gpssteer.store.estimates import stand_ins_between as stand_ins_between
from gpssteer.store.ledger import steering_between as steering_between
from gpssteer.store.reports import reports_between as reports_between
