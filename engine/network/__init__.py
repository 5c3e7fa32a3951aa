"""The network study: which depots to open, whom they serve, and with what stock rules."""
