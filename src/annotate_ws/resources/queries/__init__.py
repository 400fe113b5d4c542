"""Reads that span several resources, and change nothing."""
