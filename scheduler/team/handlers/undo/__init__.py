"""Taking an event back: each record that it changed gets its earlier values, except those changed again since."""
