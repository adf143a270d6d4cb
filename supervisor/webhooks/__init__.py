"""Sending the event log to receivers, as Standard Webhooks (standardwebhooks.com)."""
