"""The gate, the estimator, the laws, the limit and the ledger."""
