"""What the tests share: the result, resampling, and χ² forms."""
