"""What the words of a certificate mean. The solver and the checker share this, and no bound."""
