from gpssteer.steering.integrity.single_source import A1Check as A1Check
from gpssteer.steering.integrity.single_source import Interval as Interval
