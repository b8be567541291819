"""What the demo project makes up, and the steps that interpret it."""
