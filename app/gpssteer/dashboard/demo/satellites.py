from gpssteer.dashboard.demo.story import listen as listen
from gpssteer.dashboard.demo.story import upload as upload
