"""The links that users describe, and the gains that they take."""
