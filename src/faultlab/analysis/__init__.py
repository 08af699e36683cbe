"""Statistics on plain arrays. Nothing here runs a subject or reads a file."""
