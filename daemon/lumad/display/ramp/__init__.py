"""A display's ramp: who has it, and what it holds on its way to a target."""
