"""What a user can set: one table of fields, and the complete settings made from them."""
