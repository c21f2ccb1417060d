"""The client's methods, with one module for each subject. `gpssteer.client.Client` combines them."""
