"""Requests that stay open until something happens."""
