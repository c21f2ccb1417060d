from gpssteer.steering.integrity.monitor import Outvoted as Outvoted
from gpssteer.steering.integrity.monitor import after_a_vote as after_a_vote
