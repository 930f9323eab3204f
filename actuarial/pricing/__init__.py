"""From survival and a policy's terms to cash flows and prices."""
