"""What every resource stands on: who is calling, what they may do, and the write path."""
