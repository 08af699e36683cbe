"""Sources of cases. A method sees a program without its faults."""
