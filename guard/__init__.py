"""Checks that hold today's code to the promises of each release."""
