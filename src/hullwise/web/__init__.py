"""The local web application: pages and a JSON API over one folder of cases. No engineering."""
