"""Case files and users' tables in, with located errors; files out, atomically."""
