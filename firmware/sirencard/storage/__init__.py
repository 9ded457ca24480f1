"""What is kept on flash: settings, keys, the event log, and what must outlast a reset."""
