"""What analysts take away: derived views, reports and exports."""
