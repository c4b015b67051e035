"""The larger answers, described for OpenAPI. They are made elsewhere; tests hold them to these models."""
