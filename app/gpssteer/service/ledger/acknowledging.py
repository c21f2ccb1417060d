from gpssteer.service.ledger.recording import acknowledge as acknowledge
from gpssteer.service.ledger.recording import note_a_second_token as note_a_second_token
