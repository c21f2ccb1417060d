"""File readers: bytes in, records out."""
