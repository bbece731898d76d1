"""The stepping rules, queues and alarms. No I/O, clock, thread or randomness."""
