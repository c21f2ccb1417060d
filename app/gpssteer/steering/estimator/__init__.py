"""The estimator: a bank of Kalman filters for the free-running clock, and a smoother for its past."""
