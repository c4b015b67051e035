"""What other systems are told: GTFS, GTFS-Realtime, SIRI and webhooks."""
