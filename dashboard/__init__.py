"""The dashboard. It shows what the engine computes, and computes no cost itself."""
