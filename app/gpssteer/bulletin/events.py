from gpssteer.bulletin.wording import amendment as amendment
from gpssteer.bulletin.wording import found_step as found_step
from gpssteer.bulletin.wording import known_step as known_step
