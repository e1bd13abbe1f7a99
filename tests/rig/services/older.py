"""The installed service, passed off as one of another version."""

ADVICE = "the service is still version 0.1.0: run `lumactl install` to restart it"


def start_as_version(session, version):
    """The programs that start after it have their true version."""
    (folder := session.folder / "version").mkdir()
    (folder / "sitecustomize.py").write_text(f"import lumad\nlumad.__version__ = {version!r}\n")
    session.environment["PYTHONPATH"] = str(folder)
    session.start()
    del session.environment["PYTHONPATH"]
