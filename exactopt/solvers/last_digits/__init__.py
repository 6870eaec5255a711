"""Noticing that a conclusion hangs on the last digits of the data. What is found here only ever makes a note."""
