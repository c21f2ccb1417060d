from gpssteer.store.tables.broadcast import measurements as measurements
from gpssteer.store.tables.broadcast import observations as observations
from gpssteer.store.tables.broadcast import satellite_retirements as satellite_retirements
from gpssteer.store.tables.broadcast import satellite_uploads as satellite_uploads
from gpssteer.store.tables.broadcast import satellites as satellites
