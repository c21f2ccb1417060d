"""Read tables of reports. Each file type is parsed into a `grid.Table`, which `reading` turns into rows."""
