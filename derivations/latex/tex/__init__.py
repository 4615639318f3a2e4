"""What TeX does with a manuscript: files, macros, equation numbers and displays."""
