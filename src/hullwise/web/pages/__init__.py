"""The routes that answer with HTML, a module for each part of the site."""
