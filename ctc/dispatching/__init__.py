"""The dispatcher's side of the API: state, commands, desks, trains and advice."""
