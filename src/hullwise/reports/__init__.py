"""Results as charts, HTML, workbooks and calendars."""
