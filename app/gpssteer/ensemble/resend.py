from gpssteer.ensemble.composite import Difference as Difference
from gpssteer.ensemble.composite import difference as difference
