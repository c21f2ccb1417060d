from gpssteer.steering.policy import OnAirPolicy as OnAirPolicy
