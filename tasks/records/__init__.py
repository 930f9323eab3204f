"""From loads to what stands, and on to the book of one month. Plain data, and pure functions of it."""
