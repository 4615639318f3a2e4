"""What the eye sees in a display: spelling, brackets, layout and grammar."""
