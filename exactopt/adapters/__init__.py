"""Models and answers of other libraries. None of them is imported unless the caller has passed its objects."""
