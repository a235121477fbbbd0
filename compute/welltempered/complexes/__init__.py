"""One-time work: the well-rounded retract, the well-tempered complex and its table of steps."""
