"""What the logic does when a field link, its channels or the engine fails."""
