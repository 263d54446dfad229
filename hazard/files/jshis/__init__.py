"""NIED's J-SHIS files."""
