"""The HTTP server: thin routes that call the service, and the middleware around them."""
