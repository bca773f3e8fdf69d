"""Small helpers with no subject of their own."""
