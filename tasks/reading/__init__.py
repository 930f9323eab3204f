"""From a file in any form to typed rows."""
