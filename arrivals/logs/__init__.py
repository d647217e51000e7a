"""Logs of past requests, and the policies that are fitted on them."""
