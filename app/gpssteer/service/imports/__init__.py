"""Import files. `files` reads a file, checks the sender's role and passes it to the code for its kind."""
