"""What every resource builds on: authentication, permissions, and the read and write paths."""
