"""Maximum cardinality matching, each answer with a proof."""
