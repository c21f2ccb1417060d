from gpssteer.ensemble.vote import capped_weights as capped_weights
from gpssteer.ensemble.vote import even_votes as even_votes
from gpssteer.ensemble.vote import median as median
from gpssteer.ensemble.vote import weighted_median_index as weighted_median_index
