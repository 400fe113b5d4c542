"""An account's address book. Being in one gives no access."""
