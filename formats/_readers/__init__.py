"""Readers and writers of instances and their solutions."""
