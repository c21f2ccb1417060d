"""The run over all reports in order of epoch, which gives the estimate. Start with `runner.py`."""
