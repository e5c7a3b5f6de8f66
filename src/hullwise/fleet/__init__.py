"""From a list of ships to causes, vulnerability, consequences and rank."""
