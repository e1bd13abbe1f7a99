"""Autostart entries on users' machines name `lumactl.install.login`, so that module must stay here."""
