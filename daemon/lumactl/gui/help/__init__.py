"""The page that runs `doctor`, and the manual."""
