"""Steps of phase or rate that somebody has announced, and their sizes."""
