"""The command language: its vocabulary, parsing and dispatch to the rules."""
