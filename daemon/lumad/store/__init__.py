"""What the service stores between runs. Internal; docs/architecture.md describes the files."""
