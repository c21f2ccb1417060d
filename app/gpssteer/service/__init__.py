"""The service's use cases, each of which runs in one transaction with an injected clock.

Start with `write_path`, which shows the steps of every write, and `transaction`, which defines the `Tx` that
every use case takes.
"""
