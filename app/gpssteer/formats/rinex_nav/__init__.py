"""Read the GPS UTC parameters that a receiver recorded in a RINEX navigation file, versions 2 to 4."""

from gpssteer.formats.rinex_nav.reading import NavFile, NoUtcParameters, looks_like_rinex_nav, read_rinex_nav

__all__ = ["NavFile", "NoUtcParameters", "looks_like_rinex_nav", "read_rinex_nav"]
