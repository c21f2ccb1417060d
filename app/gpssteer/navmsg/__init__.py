"""The UTC parameters of the navigation message, and their frames."""
