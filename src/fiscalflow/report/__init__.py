"""The page, the scorecard and the workbook."""
