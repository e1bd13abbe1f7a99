"""The `lumactl` command, a client of the service.

Internal: every module of this package may change. The public interfaces are the commands and their JSON.
"""
