"""Tables of reports. Each container gives a `Table`; `reading` turns that into reports."""
