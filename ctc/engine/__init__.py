"""The one writer of each network, and the standby that is ready to replace it."""
