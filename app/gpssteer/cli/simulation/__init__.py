"""What `simulate` and `backtest` read from the command line, and how they show their results."""
