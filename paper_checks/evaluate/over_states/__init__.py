"""The least or greatest value of an expression over states, frames or density operators."""
