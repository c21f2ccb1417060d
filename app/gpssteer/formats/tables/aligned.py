from gpssteer.formats.tables.text_tables import find_aligned as find_aligned
