"""A webcam as a light meter. Its frames stay in a process of their own, which gives one number."""
