"""The uniform-shear model of Mann (1994): its tensor, and the spectra and coherence that follow."""
