"""What leaves the app as a file: the HTML report, CSV and xlsx."""
