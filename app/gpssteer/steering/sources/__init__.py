"""The sources of reports: backups and their biases, stuck feeds, and disputes over leap seconds."""
