"""The commands, in a file or a folder each. `lumactl/parser.py` lists them."""
