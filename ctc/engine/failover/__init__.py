"""Failover: one engine holds a network's lease, and a standby takes over when it lapses."""
