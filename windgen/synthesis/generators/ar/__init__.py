"""The method `ar`: vector autoregression (Iwatani 1982)."""
