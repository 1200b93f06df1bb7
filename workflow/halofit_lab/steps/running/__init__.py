"""How a rule's command becomes a call of its step."""
