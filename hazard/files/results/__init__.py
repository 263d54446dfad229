"""Result tables: writing them, and reading them back."""
