"""The window's pages, and the dialogs that they open."""
