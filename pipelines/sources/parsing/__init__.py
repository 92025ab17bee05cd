"""What every layout shares: text, headers, column names, numbers and dates, however they were saved."""
