"""What a campaign is exported as."""
