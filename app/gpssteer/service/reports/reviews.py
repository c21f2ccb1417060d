from gpssteer.service.reports.filing import apply_decision as apply_decision
from gpssteer.service.reports.filing import review_one as review_one
from gpssteer.service.reports.filing import review_range as review_range
