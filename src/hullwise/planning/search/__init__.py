"""The machinery that strategies search with: small stand-ins for the sets, priced in batches."""
