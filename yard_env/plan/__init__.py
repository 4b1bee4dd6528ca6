"""Plans: records, the checker, the score and the competition workbook."""
