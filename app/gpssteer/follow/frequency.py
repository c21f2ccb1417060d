from gpssteer.follow.stepper import Range as Range
from gpssteer.follow.stepper import fractional as fractional
from gpssteer.follow.stepper import in_words as in_words
from gpssteer.follow.stepper import ns_per_day as ns_per_day
