"""What a front end needs beyond the public API. These modules carry no promise."""
