"""What the service cannot know by itself: whether the host's clock is right, and what a restore has lost."""
