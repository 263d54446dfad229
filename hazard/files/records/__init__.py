"""Strong-motion records and design spectra."""
