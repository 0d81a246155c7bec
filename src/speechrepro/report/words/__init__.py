"""The section on Richardson 2000. Its input is the results that `studies.words` gives."""
