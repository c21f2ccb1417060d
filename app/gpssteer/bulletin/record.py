from gpssteer.bulletin.figures import first_unsettled as first_unsettled
from gpssteer.bulletin.figures import outages as outages
from gpssteer.bulletin.figures import spacing_days as spacing_days
