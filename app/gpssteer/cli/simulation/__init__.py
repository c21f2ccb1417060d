"""The inputs and the printed results of `gpssteer simulate` and `gpssteer backtest`."""
