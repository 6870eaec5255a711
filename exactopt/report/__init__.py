"""One self-contained HTML page about a result. Pictures are drawn in floats; only the certificate proves."""
