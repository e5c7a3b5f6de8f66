"""Policies: rules that pick each inspection and repair from what has been found so far."""
