"""Points and models as cross-spectra; storms; conditioning on records."""
