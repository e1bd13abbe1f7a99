"""A display's backlight: its code, its state, its budget, its retries and the changes from outside."""
