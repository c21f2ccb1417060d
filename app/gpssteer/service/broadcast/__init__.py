"""What is really on air: the sets that the satellites were given, and those that were heard from them."""
