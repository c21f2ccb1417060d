from gpssteer.service.verification import Replay as Replay
