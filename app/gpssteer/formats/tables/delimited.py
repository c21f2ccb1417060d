from gpssteer.formats.tables.text_tables import find_delimited as find_delimited
