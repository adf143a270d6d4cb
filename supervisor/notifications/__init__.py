"""Telling people who are not at the console, by mail, chat or phone."""
