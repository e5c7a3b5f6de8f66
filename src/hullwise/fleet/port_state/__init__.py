"""Port State control: flag lists, the official ship risk profiles, and the chance of detention."""
