from gpssteer.alarms import EVERYTHING as EVERYTHING
from gpssteer.alarms import Kind as Kind
