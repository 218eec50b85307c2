"""What bwbb needs of the operating system: files, processes, signals, clocks and limits."""
