"""What a method hands back, and the answers that users get."""
