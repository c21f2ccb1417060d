from gpssteer.wire.reports import AnnouncedStep as AnnouncedStep
from gpssteer.wire.reports import StepIn as StepIn
from gpssteer.wire.reports import StepOut as StepOut
from gpssteer.wire.reports import WithdrawalIn as WithdrawalIn
