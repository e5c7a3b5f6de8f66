"""Midship sections, ultimate strength and wave loads."""
