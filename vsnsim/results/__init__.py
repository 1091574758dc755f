"""Result tables, and how they are saved and loaded."""
