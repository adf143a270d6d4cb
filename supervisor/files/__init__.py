"""The lab's files: treatment tables, worklists, general problems and plans."""
