"""The database: its tables, its connections, and one module of queries for each subject."""

from gpssteer.store.paging import AnyRow, Span

__all__ = ["AnyRow", "Span"]
