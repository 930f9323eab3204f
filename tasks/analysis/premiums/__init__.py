"""One policy's illustrated and minimum premiums, side by side."""
