"""Forces of wind and waves on members: `windgen loads`."""
