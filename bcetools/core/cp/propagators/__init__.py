"""One file for each constraint. Only these know about routing."""
