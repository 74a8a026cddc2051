"""What a campaign's page tells the structure's owner: the life, whether the data suffice, and what was assumed."""
