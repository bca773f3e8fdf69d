"""A tensor's field on crossing lines of y and z, as a sum of waves across the wind."""
