"""The methods that our search is measured against. They share its scorer and its rules."""
