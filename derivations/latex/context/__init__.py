"""What the author's symbols stand for."""
