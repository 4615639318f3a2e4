"""A manuscript read in its author's own notation, with the glossary that `context` works out."""
