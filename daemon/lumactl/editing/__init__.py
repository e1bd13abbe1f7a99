"""Changes the user's config for the window, and keeps all else in it as it is."""
