"""What `vsense init --template` writes: a study, and simulated files for it."""
