"""Any spreadsheet or CSV, as cells with their addresses."""
