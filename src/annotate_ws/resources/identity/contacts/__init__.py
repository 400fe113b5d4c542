"""The addresses that an account keeps at hand. They grant nothing."""
