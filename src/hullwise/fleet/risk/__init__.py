"""The SAFEPEC model: causes, vulnerability, consequences and inspection, for ships in bulk."""
