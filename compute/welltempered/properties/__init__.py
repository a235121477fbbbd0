"""What is known of a cusp form: its duality, lifts, twists, congruences and distribution."""
