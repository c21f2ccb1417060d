"""The steering algorithms, with no I/O: the gate, the estimator, the laws, the limit and the ledger."""
