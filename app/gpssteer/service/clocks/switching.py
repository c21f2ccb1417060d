from gpssteer.service.clocks.reference import assess_switch as assess_switch
from gpssteer.service.clocks.reference import check_ready as check_ready
from gpssteer.service.clocks.reference import has_recent_readings as has_recent_readings
from gpssteer.service.clocks.reference import last_readings_at as last_readings_at
from gpssteer.service.clocks.reference import minus_composite as minus_composite
from gpssteer.service.clocks.reference import reference_minus_composite as reference_minus_composite
from gpssteer.service.clocks.reference import silent as silent
from gpssteer.service.clocks.reference import why_unready as why_unready
