"""Who may do what, through both APIs."""
