"""The source model: sources, their magnitudes and occurrence, and their ruptures. It knows no files."""
