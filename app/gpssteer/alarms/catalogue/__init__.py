"""The declarations of the alarms. Each module is a subject, and its docstring is a heading in the manual."""
