"""Load subjects, parse and compose patches, compile variants."""
