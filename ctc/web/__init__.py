"""The HTTP frame: the API object, errors, middleware, pages and the Daphne server."""
