"""Arguments and messages, one module per command."""
