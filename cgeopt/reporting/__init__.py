"""Tables and charts as Excel, CSV and pictures."""
