"""Sites, and tables of places."""
