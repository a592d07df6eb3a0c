"""What is said on tapes: captions drafted by machine, corrected by staff, and aligned with the printed record."""
