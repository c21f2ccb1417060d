"""The database: its tables, its connections, and one module of queries for each subject."""
