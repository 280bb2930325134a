"""What each run of numbers is, which ones are the hops, and their gains over noise."""
