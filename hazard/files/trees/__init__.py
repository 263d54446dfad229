"""Tree files, and the tables of sources that they name."""
