"""What lets the kernel read like plain Python and run like C. No matching theory is here."""
