"""The templates, scripts and styles of report.html."""
